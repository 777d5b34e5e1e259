"""Draws scenes, in whichever process it finds itself."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from . import _resources, _settings, _twinframe
from ._camera import Camera
from ._result import Result, result
from ._scene import Scene
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Backend = Literal["auto", "cpu", "vulkan", "trace"]

# A Vulkan driver's threads and device do not survive a fork, and it cannot be started afresh.
_vulkan_process: int | None = None


class Renderer:
    """Draws scenes, and keeps what it derives from them: make one, and use it for many frames.

    Threads that share a renderer take turns. In a forked child, and after pickling, it starts
    again with the same options.
    """

    def __init__(
        self,
        backend: Backend = "auto",
        *,
        threads: int | None = None,
        device: int | str | None = None,
        isa: str = "auto",
    ) -> None:
        """Starts a back end.

        Args:
            backend: "cpu" is the rasteriser and "trace" the ray tracer. "auto" takes Vulkan if
                there is a real GPU, and otherwise "cpu".
            threads: By default one for each core. Give 1 where each core has its own process.
            device: A Vulkan device's index, or part of its name.
            isa: "avx512", "avx2", "neon" or "portable". All give the same picture.

        Raises:
            RuntimeError: The driver, the device or the instruction set is not there.
        """
        self.__setstate__((backend, None if device is None else str(device), isa, threads))
        self._started()

    @property
    def backend(self) -> str:
        """The back end that was taken: "cpu", "vulkan" or "trace"."""
        return self._started().backend

    @property
    def device(self) -> str:
        """The Vulkan device, or the instruction set and the number of threads."""
        return self._started().device

    def render(
        self,
        scene: Scene,
        camera: Camera | None = None,
        size: tuple[int, int] | None = None,
        passes: str | Iterable[str] | None = None,
        *,
        time: float | None = None,
        animation: int | str | None = None,
        **settings: Unpack[_settings.Settings],
    ) -> Result:
        """Draws one frame, without holding the GIL.

        What is not given is as a scene file has it, and otherwise as on the command line.

        Args:
            camera: By default, the scene is framed from three-quarters above.
            size: The width and the height; (1024, 1024) by default.
            passes: Any of "color" (the default), "albedo", "depth", "normal" and "id".
            time: Poses the scene's animations at this many seconds, for this frame only.
            animation: The index or the name of the one that `time` plays.
            **settings: Any setting of docs/settings.md, such as `shadow_size=512`. `False` unsets
                an optional one.
        """
        if not isinstance(scene, Scene):
            raise TypeError(f"scene must be a twinframe.Scene, not {type(scene).__name__}")
        if not (camera is None or isinstance(camera, Camera)):
            raise TypeError(f"camera must be a twinframe.Camera, not {type(camera).__name__}")
        if passes is not None:
            passes = [passes] if isinstance(passes, str) else list(dict.fromkeys(passes))
            if not passes:
                raise ValueError("passes must name at least one pass")
        if time is not None:
            scene = scene.copy()
            scene.set_time(time, animation)
        elif animation is not None:
            raise ValueError("animation needs a time")
        keywords: dict[str, object] = {"size": size, **settings}
        for key in _settings.RESOURCES:
            if keywords.get(key) is not None and keywords[key] is not False:
                keywords[key] = _resources.load(key, keywords[key])

        native_camera = None if camera is None else camera._native
        drawn = self._started().render(scene._native, native_camera, passes, keywords)
        warn(message for message in drawn["warnings"] if message not in scene._warned)
        return result(drawn)

    def close(self) -> None:
        """Frees its threads and its memory now. Another frame would start them again."""
        self._native: _twinframe.Renderer | None = None

    def _started(self) -> _twinframe.Renderer:
        global _vulkan_process
        native, process = self._native, os.getpid()
        if native is not None and native.process == process:
            return native
        backend, device, isa, threads = self._options
        if _vulkan_process not in (None, process) and backend in ("auto", "vulkan"):
            fault = "Vulkan does not work in a process forked from one that has used it"
            if backend == "vulkan" or device is not None:
                raise RuntimeError(f'{fault}; use backend="cpu", or spawn the workers')
            warn([f"{fault}, so the CPU draws"])
            backend = "cpu"
        native = self._native = _twinframe.Renderer(backend, device, isa, threads)
        if native.backend == "vulkan":
            _vulkan_process = process
        return native

    def __getstate__(self) -> tuple[Backend, str | None, str, int | None]:
        return self._options

    def __setstate__(self, options: tuple[Backend, str | None, str, int | None]) -> None:
        self._options = options
        self.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<twinframe.Renderer {self.backend}: {self.device}>"
