"""Environments, textures and shaders. Loading one takes longer than a frame, so they are cached."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable

from ._twinframe import Resource


def load(key: str, value: object) -> Resource:
    """The resource that a keyword names. A file is read again once it has changed."""
    if isinstance(value, str) and Resource.is_built_in(key, value):
        return _cached(key, (value,), ())
    is_many = not isinstance(value, (str, bytes))
    paths = []
    for source in value if is_many and isinstance(value, Iterable) else [value]:
        if not isinstance(source, (str, os.PathLike)):
            raise TypeError(f"{key} must be a name, a colour or a path, not {type(value).__name__}")
        paths.append(source)
    modified = tuple(os.stat(path).st_mtime_ns for path in paths)
    return _cached(key, tuple(map(os.path.abspath, paths)), modified)


@functools.lru_cache(maxsize=16)
def _cached(key: str, sources: tuple[str, ...], modified: tuple[int, ...]) -> Resource:
    return Resource(key, sources)
