"""The keywords of `Renderer.render`, which are named like the command line's flags."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

from . import _twinframe


class Settings(TypedDict, total=False):
    msaa: Literal[1, 4]
    background: str | Sequence[float]
    linear: bool

    env: str | os.PathLike[str]
    sun: ArrayLike | Literal[False]
    ambient: ArrayLike
    shadows: Literal["map", "off", "volume", "planar", "projective"]
    ground: bool
    mirror: float

    shading: Literal[
        "pbr", "flat", "gouraud", "lambert", "phong", "blinn-phong", "ashikhmin", "toon", "unlit"
    ]
    shader: str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
    wireframe: bool | Literal["lines", "overlay"]
    wire_color: str | Sequence[float]
    line_width: float
    point_size: float
    filter: Literal["nearest", "bilinear", "trilinear"]
    anisotropy: int

    exposure: float
    auto_exposure: bool
    white_balance: float
    glare: float
    tonemap: Literal["neutral", "none", "sigmoid", "aces", "agx"]
    display: Literal["srgb", "gamma22", "p3", "pq", "hlg"]
    bit_depth: Literal[8, 16]
    dither: bool

    samples: int
    bounces: int
    integrator: Literal["path", "whitted"]
    sampler: Literal["jittered", "grid", "random", "poisson"]
    adaptive: bool
    seed: int
    aperture: float
    focus: float
    shutter: float


def environment(env: str | os.PathLike[str]) -> _twinframe.Environment:
    """Preparing an environment takes longer than a frame, so the last few are kept."""
    if not isinstance(env, (str, os.PathLike)):
        raise TypeError(f"env must be a name, a colour or a path, not {type(env).__name__}")
    if isinstance(env, str) and (env in ("studio", "none") or (env[:1] == "#" and "." not in env)):
        return _named_environment(env)
    return _environment_file(os.path.abspath(env), os.stat(env).st_mtime_ns)


_named_environment = functools.lru_cache(maxsize=8)(_twinframe.Environment)


@functools.lru_cache(maxsize=8)
def _environment_file(path: str, modified: int) -> _twinframe.Environment:
    return _twinframe.Environment.load(path)


def shaders(
    shader: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
) -> list[_twinframe.Shader]:
    """Compiling takes longer than a frame, so the last few are kept."""
    paths = [shader] if isinstance(shader, (str, os.PathLike)) else shader
    return [_shader_file(os.path.abspath(path), os.stat(path).st_mtime_ns) for path in paths]


@functools.lru_cache(maxsize=8)
def _shader_file(path: str, modified: int) -> _twinframe.Shader:
    return _twinframe.Shader(path)
