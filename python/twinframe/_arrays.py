"""Checks what callers give as arrays, and brings it to the types that the native half reads."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _twinframe
from ._warnings import warn

# Interpolated colours overshoot a little.
_OVERSHOOT = 1e-3


def numbers(name: str, value: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "iuf":
        found = type(value).__name__ if array.ndim == 0 else str(array.dtype)
        raise TypeError(f"{name} must be an array of real numbers, not {found}")
    return array


def shaped(name: str, value: ArrayLike, *shape: int | None) -> NDArray[Any]:
    """`None` stands for any length."""
    array = numbers(name, value)
    fits = array.ndim == len(shape) and all(
        wanted in (None, found) for wanted, found in zip(shape, array.shape)
    )
    if not fits:
        wanted = str(shape).replace("None", "n")
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def packed(array: NDArray[Any], dtype: type[np.generic]) -> bytes:
    return array.astype(dtype, copy=False).tobytes()


def vector(name: str, value: ArrayLike) -> list[float]:
    return [float(number) for number in shaped(name, value, 3)]


def matrix(name: str, value: ArrayLike) -> list[list[float]]:
    """A 4x4 matrix by rows, whose last row may be left out."""
    array = numbers(name, value)
    if array.shape not in ((4, 4), (3, 4)):
        raise ValueError(f"{name} must have the shape (4, 4) or (3, 4), not {array.shape}")
    rows: list[list[float]] = array.tolist()
    return [*rows, [0.0, 0.0, 0.0, 1.0]][:4]


def faces(value: ArrayLike, vertices: int) -> NDArray[Any]:
    if numbers("faces", value).size == 0:
        return np.zeros((0, 3), np.uint32)
    array = shaped("faces", value, None, 3)
    if array.dtype.kind == "f":
        raise TypeError(f"faces must be integers, not {array.dtype}")
    if array.min() < 0 or array.max() >= vertices:
        face, corner = np.argwhere((array < 0) | (array >= vertices))[0]
        raise IndexError(
            f"face {face} names vertex {array[face, corner]}, but there are {vertices} vertices"
        )
    return array


def rgba(name: str, value: ArrayLike) -> NDArray[np.float32]:
    """Colours from 0 to 1, from RGB or RGBA along the last axis."""
    array = numbers(name, value)
    if array.ndim == 0 or array.shape[-1] not in (3, 4):
        raise ValueError(f"{name} must be RGB or RGBA along its last axis, not {array.shape}")
    white = 1 if array.dtype.kind == "f" else 65535 if array.dtype.name == "uint16" else 255
    least, most = array.min(initial=0), array.max(initial=0)
    if not (least >= -_OVERSHOOT and most <= white + _OVERSHOOT):
        raise ValueError(
            f"{name} of type {array.dtype} must be from 0 to {white}, not from {least} to {most}"
        )
    if most == 1 and array.dtype.kind == "i":
        warn([f"{name} is all but black: integers run to 255, and floats to 1"])
    colors = np.ones((*array.shape[:-1], 4), np.float32)
    colors[..., : array.shape[-1]] = np.clip(array.astype(np.float32) / np.float32(white), 0, 1)
    return colors


def texture(name: str, value: ArrayLike) -> _twinframe.Image:
    # As an array, a Pillow image with a palette would be its indices.
    array = numbers(
        name,
        value.convert("RGBA")
        if hasattr(value, "getpalette") and hasattr(value, "convert")
        else value,
    )
    if array.ndim == 2 or array.shape[2:] == (1,):
        array = np.dstack([array] * 3)
    if array.ndim != 3:
        raise ValueError(f"{name} must have the shape (height, width, 3 or 4), not {array.shape}")
    if array.dtype != np.uint8 or array.shape[2] != 4:
        array = (rgba(name, array) * 255 + 0.5).astype(np.uint8)
    return image(array)


def image(array: NDArray[Any], display: str = "srgb") -> _twinframe.Image:
    return _twinframe.Image(array.tobytes(), array.dtype.name, array.shape, display)
