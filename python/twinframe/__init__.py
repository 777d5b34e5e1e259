"""Renders 3D models to NumPy arrays, with no GPU, driver or display.

>>> import twinframe
>>> scene = twinframe.Scene.builtin()
>>> out = twinframe.Renderer(backend="cpu").render(scene, size=(64, 48), passes=["color", "depth"])
>>> out["color"].shape, out["depth"].shape
((48, 64, 4), (48, 64))
"""

import os

from . import _twinframe
from ._camera import Camera
from ._renderer import Renderer
from ._result import Result
from ._scene import Scene
from ._warnings import TwinframeWarning

__all__ = ["Camera", "Renderer", "Result", "Scene", "TwinframeWarning"]
__version__ = _twinframe.VERSION

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_twinframe.suspend,
        after_in_parent=lambda: _twinframe.resume(is_child=False),
        after_in_child=lambda: _twinframe.resume(is_child=True),
    )
