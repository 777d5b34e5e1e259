"""Geometry whose pictures can be worked out on paper."""

import numpy as np

from twinframe import Camera, Scene

SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
FACES = np.array([[0, 1, 2], [0, 2, 3]])
UVS = (SQUARE[:, :2] + 1) / 2
TEXELS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [51, 102, 153]]], np.uint8)
HEAD_ON = Camera.orthographic((0, 0, 5), (0, 0, 0), height=2)

ANIMATED = """
version = 1

[render]
size = [48, 32]
sun = [1, 2, 1]
background = "#102030"

[[nodes]]
name = "ball"
shape = "sphere"
keyframes = [{ time = 0, translate = [0, 0, 0] }, { time = 1, translate = [1, 0, 0] }]

[[nodes]]
name = "front"
camera = "perspective"
translate = [0, 0, 6]
"""


def square(**arrays):
    return Scene.from_arrays(SQUARE, FACES, **arrays)


def placed(x, y, z, scale=1.0):
    return np.array([[scale, 0, 0, x], [0, scale, 0, y], [0, 0, scale, z], [0, 0, 0, 1]])


def quarters(renderer, scene, name):
    """Four pixels, each a quarter of the square."""
    return renderer.render(scene, HEAD_ON, (2, 2), name, background="transparent")[name]


def terrain(side, phase=0.0):
    x, z = np.meshgrid(*[np.linspace(-1, 1, side)] * 2)
    vertices = np.stack([x, 0.2 * np.sin(5 * x + phase) * np.cos(4 * z), z], -1).reshape(-1, 3)
    corners = np.arange(side * side).reshape(side, side)[:-1, :-1].reshape(-1, 1, 1)
    return vertices, (corners + np.array([[0, side, 1], [1, side, side + 1]])).reshape(-1, 3)


def write_ply(path, vertices, faces, colors):
    lines = ["ply", "format ascii 1.0", f"element vertex {len(vertices)}"]
    lines += [f"property double {axis}" for axis in "xyz"]
    lines += [f"property uchar {channel}" for channel in ("red", "green", "blue")]
    lines += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    lines += [" ".join(map(str, [*at, *color])) for at, color in zip(vertices, colors)]
    lines += [f"3 {a} {b} {c}" for a, b, c in faces]
    path.write_text("\n".join(lines) + "\n")
    return path


def colored_terrain(side, phase=0.0):
    vertices, faces = terrain(side, phase)
    return vertices, faces, np.random.default_rng(1).integers(0, 256, vertices.shape, np.uint8)
