"""Where a picture is taken from."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _arrays, _twinframe


class Camera:
    """A viewpoint and a lens. Cameras never change, and can be pickled.

    The near and far planes are fitted to the scene, so nothing is ever clipped.
    """

    def __init__(self, *, fov: float | None = None, up: ArrayLike | None = None) -> None:
        """A camera that frames the whole scene from three-quarters above.

        Args:
            fov: The vertical field of view in degrees; 45 by default.
            up: The direction that points up in the picture; +Y by default.
        """
        self.__setstate__({"fov": fov, "up": _direction(up)})

    @classmethod
    def opencv(cls, K: ArrayLike, camera_from_world: ArrayLike) -> Camera:
        """A calibrated pinhole camera, which looks down +Z with +X right and +Y down.

        Args:
            K: `[[fx, 0, cx], [0, fy, cy], [0, 0, 1]]`, in pixels of the picture that is rendered.
                The centre of its top left pixel is (0, 0).
            camera_from_world: The rigid motion `[R | t]`, 3x4 or 4x4.
        """
        (fx, skew, cx), (below, fy, cy), last = _arrays.shaped("K", K, 3, 3).tolist()
        if not all(abs(off) < 1e-6 for off in (skew, below, last[0], last[1], last[2] - 1)):
            raise ValueError("K must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with no skew")
        pose = _arrays.matrix("camera_from_world", camera_from_world)
        return cls._of(intrinsics=[fx, fy, cx, cy], pose=pose)

    @classmethod
    def look_at(
        cls,
        eye: ArrayLike,
        target: ArrayLike,
        up: ArrayLike | None = None,
        fov: float | None = None,
    ) -> Camera:
        """A perspective camera at `eye`, with `target` in the middle of its picture.

        `up` is +Y and the vertical `fov` is 45 degrees, unless they are given.
        """
        return cls._of(look_at=_line_of_sight(eye, target), up=_direction(up), fov=fov)

    @classmethod
    def orthographic(
        cls,
        eye: ArrayLike | None = None,
        target: ArrayLike | None = None,
        up: ArrayLike | None = None,
        height: float | None = None,
        *,
        projection: Literal["isometric", "dimetric", "trimetric", "cavalier", "cabinet"]
        | None = None,
    ) -> Camera:
        """A parallel view, whose depths are distances from the plane of the eye.

        Args:
            eye: With `target`, as for `look_at`. Without them, it looks from three-quarters above.
            height: Of the picture, in scene units. By default it takes in the whole scene.
            projection: One of technical drawing's. `eye` then only picks the side that is seen.
        """
        if (eye is None) != (target is None):
            raise TypeError("eye and target go together")
        return cls._of(
            look_at=None if eye is None or target is None else _line_of_sight(eye, target),
            up=_direction(up),
            orthographic=True,
            height=height,
            projection=projection,
        )

    @classmethod
    def from_scene(cls, camera: int | str = 0) -> Camera:
        """One of the cameras of the scene that is rendered, by its index or its name."""
        return cls._of(own=camera)

    @classmethod
    def _of(cls, **options: object) -> Camera:
        camera = cls.__new__(cls)
        camera.__setstate__(options)
        return camera

    def __getstate__(self) -> dict[str, Any]:
        return self._options

    def __setstate__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._native = _twinframe.Camera(**options)

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self._options.items() if value is not None)
        return f"<twinframe.Camera {', '.join(given) or 'that frames the scene'}>"


def _line_of_sight(eye: ArrayLike, target: ArrayLike) -> list[list[float]]:
    return [_arrays.vector("eye", eye), _arrays.vector("target", target)]


def _direction(up: ArrayLike | None) -> list[float] | None:
    return None if up is None else _arrays.vector("up", up)
