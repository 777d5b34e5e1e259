"""Every pass equals the command line's, to the byte."""

import os

import numpy as np
import pytest
from PIL import Image
from shapes import ANIMATED, colored_terrain, write_ply

from twinframe import Camera, Renderer, Scene

PASSES = {"color": "png", "albedo": "png", "depth": "npy", "normal": "npy", "id": "npy"}
SMALL = ("--size", "64x48")


@pytest.fixture
def drawn(command_line, tmp_path):
    def draw(*flags, to="png", backend="cpu"):
        path = tmp_path / f"theirs.{to}"
        command_line("render", "--backend", backend, "-o", path, *flags)
        return np.load(path) if to == "npy" else np.asarray(Image.open(path).convert("RGBA"))

    return draw


def assert_same(ours, theirs):
    np.testing.assert_array_equal(ours, theirs, strict=True)


@pytest.mark.parametrize("backend", ["cpu", "trace"])
def test_every_pass(drawn, backend):
    out = Renderer(backend).render(Scene.builtin(), None, (64, 48), list(PASSES), samples=2)
    assert list(out) == list(PASSES)
    for name, to in PASSES.items():
        assert_same(out[name], drawn(*SMALL, "--pass", name, "--samples=2", to=to, backend=backend))


def as_flags(settings):
    for key, value in settings.items():
        text = ",".join(map(str, value)) if isinstance(value, tuple) else value
        yield "--" + key.replace("_", "-") + ("" if value is True else f"={text}")


@pytest.mark.parametrize(
    "settings",
    [
        {"msaa": 1, "background": "transparent", "exposure": -0.5, "tonemap": "agx"},
        {"env": "#8090ff", "background": "env", "glare": 0.2, "dither": True},
        {"env": "none", "sun": (1, 2, 1, 5), "shadows": "off", "ambient": (0.1, 0.2, 0.1)},
        {"sun": (1, 2, 1), "ground": True, "mirror": 0.5, "background": "#336699"},
        {"shading": "toon", "wireframe": "overlay", "wire_color": "#ff0000", "line_width": 0.5},
        {"anisotropy": 4, "auto_exposure": True, "white_balance": 4000, "display": "p3"},
        {"filter": "nearest"},
    ],
)
def test_settings(renderer, drawn, settings):
    ours = renderer.render(Scene.builtin(), size=(64, 48), **settings)["color"]
    assert_same(ours, drawn(*SMALL, *as_flags(settings)))


def test_a_shader_is_read_again_when_it_changes(renderer, drawn, tmp_path):
    shader = tmp_path / "flat.frag"
    for second, color in enumerate(["1, 0, 0", "0, 0, 1"]):
        shader.write_text(
            f"#version 450\nlayout(location = 0) out vec3 c;\nvoid main() {{ c = vec3({color}); }}"
        )
        os.utime(shader, (second, second))
        ours = renderer.render(Scene.builtin(), size=(64, 48), shader=shader)["color"]
        assert_same(ours, drawn(*SMALL, "--shader", shader))

    shader.write_text("#version 450\nnonsense")
    with pytest.raises(ValueError, match=r"flat\.frag:2"):
        renderer.render(Scene.builtin(), shader=[shader])


def test_the_tracers_settings(drawn):
    settings = {"samples": 4, "bounces": 1, "integrator": "whitted", "sampler": "random"}
    settings |= {"seed": 7, "aperture": 0.1, "focus": 3, "adaptive": True}
    ours = Renderer("trace").render(Scene.builtin(), size=(64, 48), **settings)["color"]
    assert_same(ours, drawn(*SMALL, *as_flags(settings), backend="trace"))


POSE = (1, 0, 0, 0.25, 0, -1, 0, 0.5, 0, 0, -1, 5, 0, 0, 0, 1)
SIGHT = {"eye": (3, 2, 4), "target": (0, 0.5, 0)}


@pytest.mark.parametrize(
    ("camera", "flags"),
    [
        (Camera(fov=20, up=(0, 0, 1)), {"fov": 20, "up": (0, 0, 1)}),
        (Camera.look_at(**SIGHT, fov=30), SIGHT | {"fov": 30}),
        (Camera.orthographic(**SIGHT, height=3), SIGHT | {"ortho": 3}),
        (Camera.orthographic(projection="cabinet"), {"projection": "cabinet"}),
        (
            Camera.opencv([[70, 0, 30], [0, 60, 20], [0, 0, 1]], np.reshape(POSE, (4, 4))),
            {"intrinsics": (70, 60, 30, 20), "pose": POSE},
        ),
    ],
)
def test_cameras(renderer, drawn, camera, flags):
    ours = renderer.render(Scene.builtin(), camera, (64, 48))["color"]
    assert_same(ours, drawn(*SMALL, *as_flags(flags)))


def test_arrays_look_like_the_same_mesh_in_a_file(renderer, drawn, tmp_path):
    arrays = colored_terrain(20)
    path = write_ply(tmp_path / "hills.ply", *arrays)
    theirs = drawn(path, *SMALL)
    for scene in Scene.from_arrays(*arrays), Scene.load(path), Scene.load(path.read_bytes()):
        assert_same(renderer.render(scene, size=(64, 48))["color"], theirs)
    turned = renderer.render(Scene.load(path, model_up="z"), size=(64, 48))["color"]
    assert_same(turned, drawn(path, *SMALL, "--model-up=z"))


def test_a_scene_file_brings_its_settings_and_its_camera(renderer, drawn, tmp_path):
    path = tmp_path / "ball.toml"
    path.write_text(ANIMATED)
    scene = Scene.load(path)
    later = renderer.render(scene, Camera.from_scene("front"), time=0.5, background=(255, 0, 0))
    assert_same(later["color"], drawn(path, "--time=0.5", "--background=#ff0000"))
    at_rest = renderer.render(scene)["color"]
    assert at_rest.shape == (32, 48, 4)
    assert_same(at_rest, drawn(path))


def test_an_environment_file_is_read_again_once_it_changes(renderer, drawn, tmp_path):
    path = tmp_path / "sky.png"
    for color in "orange", "blue":
        Image.new("RGB", (16, 8), color).save(path)
        ours = renderer.render(Scene.builtin(), size=(64, 48), env=path)["color"]
        assert_same(ours, drawn(*SMALL, "--env", path))


@pytest.mark.parametrize(
    ("name", "to", "settings"),
    [
        ("color", "png", {}),
        ("color", "png", {"display": "pq", "bit_depth": 16}),
        ("color", "exr", {}),
        ("color", "npy", {}),
        ("depth", "png", {}),
        ("normal", "npy", {}),
        ("id", "png", {}),
    ],
)
def test_saved_files(renderer, command_line, tmp_path, name, to, settings):
    ours, theirs = tmp_path / f"ours.{to}", tmp_path / f"theirs.{to}"
    out = renderer.render(Scene.builtin(), None, (64, 48), name, linear=to != "png", **settings)
    out.save(ours)
    command_line(
        "render", "--backend=cpu", *SMALL, "--pass", name, "-o", theirs, *as_flags(settings)
    )
    assert ours.read_bytes() == theirs.read_bytes()


def test_info(command_line, tmp_path):
    path = write_ply(tmp_path / "hills.ply", *colored_terrain(3))
    info = Scene.load(path).info()
    assert info["triangles"] == 8
    assert info.items() <= command_line("info", path).items()
