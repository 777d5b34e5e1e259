"""What a renderer gives back."""

from __future__ import annotations

import errno
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _twinframe


class Result(dict[str, NDArray[Any]]):
    """The arrays of one frame by the names of their passes, with the top row first.

    Each is writable, and no later frame touches it. A notebook shows the picture.

    - "color": uint8 (h, w, 4), sRGB with straight alpha; float32 light with `linear=True`.
    - "albedo": the same for the base colour, unlit.
    - "depth": float32 (h, w), the distance along the view axis.
    - "normal": float32 (h, w, 3), unit vectors in world space.
    - "id": uint32 (h, w), the keys of `Scene.node_names()`.

    The last three are 0 where nothing is hit.

    Attributes:
        camera_from_world: The camera's 4x4 pose, as `Camera.opencv` takes it.
        K: Its 3x3 intrinsics, or `None` if it is orthographic.
        orthographic_height: The height of its picture, or `None` if it is perspective.
    """

    camera_from_world: NDArray[np.float64]
    K: NDArray[np.float64] | None
    orthographic_height: float | None
    _display = "srgb"

    def save(self, path: str | os.PathLike[str], name: str | None = None) -> None:
        """Writes a pass as .png, .jpg, .exr, .hdr or .npy, under a temporary name at first.

        The last three hold linear light, so render colour with `linear=True` for them.

        Args:
            name: The pass. By default it is the colour, or failing that the first.
        """
        folder = os.path.dirname(path) or os.curdir
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "No such folder", folder)
        self._image(name).save(path)

    def _image(self, name: str | None) -> _twinframe.Image:
        name = name or ("color" if "color" in self else next(iter(self)))
        return _arrays.image(self[name], self._display)

    def _repr_png_(self) -> bytes:
        return self._image(None).png()

    def __missing__(self, name: str) -> NDArray[Any]:
        raise KeyError(f"{name!r} is not among the passes that were rendered: {', '.join(self)}")

    def __repr__(self) -> str:
        passes = (f"{name}: {array.dtype}{list(array.shape)}" for name, array in self.items())
        return f"<twinframe.Result {', '.join(passes)}>"


def result(drawn: _twinframe.Drawn) -> Result:
    out = Result((name, np.asarray(pixels)) for name, pixels in drawn["passes"])
    out._display = next((p.display for _, p in drawn["passes"] if p.display != "srgb"), "srgb")
    out.camera_from_world = np.array(drawn["camera_from_world"])
    out.orthographic_height = drawn["orthographic_height"]
    out.K = None
    if drawn["intrinsics"]:
        fx, fy, cx, cy = drawn["intrinsics"]
        out.K = np.array([[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])
    return out
