"""Colour and depth of the Stanford bunny at 640x480, with a new pose each frame, beside pyrender.

    pip install ./python pyrender
    TWINFRAME_CORPUS=... python benches/against_pyrender.py

pyrender draws on Mesa's llvmpipe through EGL (Debian: libegl1, libegl-mesa0 and libgl1-mesa-dri).
Both get the same arrays, intrinsics and poses, take 4 samples a pixel, and cast no shadows. Both
have one directional light; Twinframe has its studio's light as well, and pyrender an ambient term.
pyrender leaves out back faces, so Twinframe is timed both with them, as by default, and without.
"""

from __future__ import annotations

import argparse
import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

import twinframe

SIZE = (640, 480)
K = np.array([[525.0, 0.0, 319.5], [0.0, 525.0, 239.5], [0.0, 0.0, 1.0]])
CAMERA_FROM_WORLD = np.array([[1.0, 0, 0, 0], [0, -1, 0, 0], [0, 0, -1, 1.8], [0, 0, 0, 1]])
ROUNDS = 5

Array = NDArray[Any]
Draw = Callable[[Array], tuple[Array, Array]]


def with_twinframe(mesh: trimesh.Trimesh, one_sided: bool) -> tuple[str, Draw]:
    scene = twinframe.Scene.from_arrays(
        mesh.vertices, mesh.faces, normals=mesh.vertex_normals, one_sided=one_sided
    )
    camera = twinframe.Camera.opencv(K, CAMERA_FROM_WORLD)
    renderer = twinframe.Renderer(backend="cpu")

    def draw(pose: Array) -> tuple[Array, Array]:
        scene.set_pose("mesh", pose)
        out = renderer.render(scene, camera, SIZE, ["color", "depth"], sun=(0, 0, 1), shadows="off")
        return out["color"], out["depth"]

    return f"Twinframe, {one_sided=} ({renderer.device})", draw


def with_pyrender(mesh: trimesh.Trimesh) -> tuple[str, Draw]:
    # These are read on import.
    os.environ.update(
        PYOPENGL_PLATFORM="egl", EGL_PLATFORM="surfaceless", LIBGL_ALWAYS_SOFTWARE="1"
    )
    import pyrender
    from OpenGL import GL

    scene = pyrender.Scene(ambient_light=[0.2] * 3)
    node = scene.add(pyrender.Mesh.from_trimesh(mesh))
    # OpenGL's pixel centres are at halves, and its camera looks down -Z.
    camera = pyrender.IntrinsicsCamera(K[0, 0], K[1, 1], K[0, 2] + 0.5, K[1, 2] + 0.5, 0.5, 5.0)
    scene.add(camera, pose=np.linalg.inv(CAMERA_FROM_WORLD) @ np.diag([1, -1, -1, 1]))
    scene.add(pyrender.DirectionalLight(intensity=3.0))
    renderer = pyrender.OffscreenRenderer(*SIZE)
    renderer._platform.make_current()
    device = GL.glGetString(GL.GL_RENDERER).decode()

    def draw(pose: Array) -> tuple[Array, Array]:
        scene.set_pose(node, pose)
        color, depth = renderer.render(scene, pyrender.RenderFlags.RGBA)
        return color, depth

    return f"pyrender {pyrender.__version__} ({device})", draw


def turned(angle: float) -> Array:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, 0, sin, 0], [0, 1, 0, 0], [-sin, 0, cos, 0], [0, 0, 0, 1]])


def frames_per_second(draw: Draw, poses: list[Array]) -> float:
    start = time.perf_counter()
    for pose in poses:
        draw(pose)
    return len(poses) / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times Twinframe beside pyrender.")
    parser.add_argument("model", nargs="?", type=Path, help="by default, the corpus's Bunny")
    parser.add_argument("--frames", type=int, default=60, help=f"in each of {ROUNDS} rounds")
    arguments = parser.parse_args()
    if not (arguments.model or "TWINFRAME_CORPUS" in os.environ):
        parser.error("name a model, or set TWINFRAME_CORPUS")
    model = arguments.model or Path(os.environ["TWINFRAME_CORPUS"], "models/Bunny/Bunny.obj")

    mesh = trimesh.load_mesh(model)
    mesh.vertices = (mesh.vertices - mesh.bounds.mean(axis=0)) / mesh.extents.max()
    poses = [turned(angle) for angle in np.linspace(0, 2 * np.pi, arguments.frames, endpoint=False)]
    contenders = dict(
        [with_twinframe(mesh, False), with_twinframe(mesh, True), with_pyrender(mesh)]
    )

    # This warms them up, and shows that they draw the same thing.
    _, ours, theirs = (draw(turned(1.0))[1] for draw in contenders.values())
    both, either = (ours > 0) & (theirs > 0), (ours > 0) | (theirs > 0)
    overlap, gap = both.sum() / either.sum(), np.median(np.abs(ours - theirs)[both])
    if not (overlap > 0.95 and gap < 0.01):
        raise SystemExit(f"the depths disagree: they overlap {overlap:.1%}, and lie {gap} apart")

    rounds = [
        [frames_per_second(draw, poses) for draw in contenders.values()] for _ in range(ROUNDS)
    ]
    rates = [statistics.median(column) for column in zip(*rounds)]
    print(
        f"{model.name}: {len(mesh.faces)} triangles on {either.mean():.0%} of the picture; ", end=""
    )
    print(f"the masks overlap {overlap:.1%}\n")
    print("| renderer | ms a frame | frames a second | speed |\n| --- | --- | --- | --- |")
    for name, rate in zip(contenders, rates):
        print(f"| {name} | {1000 / rate:.2f} | {rate:.1f} | {rate / rates[-1]:.1f}x |")


if __name__ == "__main__":
    main()
