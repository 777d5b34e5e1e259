"""The native half. It is private, and may change in any release."""

from collections.abc import Sequence
from os import PathLike
from typing import Any, TypedDict, final, type_check_only

from typing_extensions import Self

__all__ = [
    "VERSION",
    "Camera",
    "Image",
    "Pixels",
    "Renderer",
    "Resource",
    "Scene",
    "resume",
    "suspend",
]

VERSION: str

def suspend() -> None: ...
def resume(is_child: bool) -> None: ...

@final
class Camera:
    def __new__(
        cls,
        *,
        own: int | str | None = None,
        look_at: Sequence[Sequence[float]] | None = None,
        pose: Sequence[Sequence[float]] | None = None,
        up: Sequence[float] | None = None,
        fov: float | None = None,
        intrinsics: Sequence[float] | None = None,
        orthographic: bool = False,
        height: float | None = None,
        projection: str | None = None,
    ) -> Self: ...

@final
class Resource:
    def __new__(cls, key: str, sources: Sequence[str]) -> Self: ...
    @staticmethod
    def is_built_in(key: str, source: str) -> bool: ...

@final
class Image:
    def __new__(cls, data: bytes, dtype: str, shape: Sequence[int], display: str) -> Self: ...
    def png(self) -> bytes: ...
    def save(self, path: str | PathLike[str]) -> None: ...

@final
class Pixels:
    @property
    def display(self) -> str: ...
    @property
    def __array_interface__(self) -> dict[str, Any]: ...

@final
class Scene:
    def __new__(cls) -> Self: ...
    @staticmethod
    def builtin() -> Scene: ...
    @staticmethod
    def load(
        model: str | PathLike[str] | bytes,
        model_up: str | None,
        scene: int | str | None,
        variant: int | str | None,
        allow_outside_files: bool,
    ) -> Scene: ...
    @staticmethod
    def from_arrays(
        name: str,
        lists: dict[str, bytes],
        maps: dict[str, Image],
        color: Sequence[float] | None,
        metallic: float | None,
        roughness: float | None,
        emissive: Sequence[float] | None,
        one_sided: bool,
    ) -> Scene: ...
    def copy(self) -> Scene: ...
    def add(self, other: Scene, name: str, pose: Sequence[Sequence[float]]) -> int: ...
    def pose(self, node: int | str) -> list[list[float]]: ...
    def set_pose(self, node: int | str, pose: Sequence[Sequence[float]]) -> None: ...
    def vertices(self, node: int | str) -> bytes: ...
    def set_vertices(self, node: int | str, vertices: bytes, normals: bytes) -> None: ...
    def set_time(self, seconds: float, animation: int | str | None) -> None: ...
    def ids(self, node: int | str) -> list[int]: ...
    def node_names(self) -> dict[int, str]: ...
    def info(self) -> str: ...

@type_check_only
class Drawn(TypedDict):
    passes: list[tuple[str, Pixels]]
    camera_from_world: list[list[float]]
    intrinsics: list[float] | None
    orthographic_height: float | None
    warnings: list[str]

@final
class Renderer:
    def __new__(cls, backend: str, device: str | None, isa: str, threads: int | None) -> Self: ...
    @property
    def process(self) -> int: ...
    @property
    def backend(self) -> str: ...
    @property
    def device(self) -> str: ...
    def render(
        self,
        scene: Scene,
        camera: Camera | None,
        passes: Sequence[str] | None,
        keywords: dict[str, object],
    ) -> Drawn: ...
