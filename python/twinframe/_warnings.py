"""The package's warnings, which point at the caller's own line."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable


class TwinframeWarning(UserWarning):
    """Something could not be drawn as it was meant."""


def warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        level, frame = 1, inspect.currentframe()
        while frame and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(message, TwinframeWarning, stacklevel=level)
