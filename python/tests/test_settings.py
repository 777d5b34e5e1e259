"""Walks the reference: each setting has the same effect as a keyword and as a flag."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from twinframe import Renderer, Scene, TwinframeWarning
from twinframe._settings import Settings

REFERENCE = Path(__file__).parents[2] / "docs" / "settings.md"
ROWS = re.findall(r"^\| `(\w+)` \| (.+?) \| (.+?) \| .+ \|$", REFERENCE.read_text("utf-8"), re.M)
GROUPS = re.split(r"^## ", REFERENCE.read_text("utf-8"), flags=re.M)
SCENE = """version = 1
nodes = [
    { shape = 'sphere', segments = 8, material.color_map.pattern = 'checker' },
    { shape = 'points', points = [[0, 0.6, 0]] },
    { shape = 'lines', points = [[0, 0.7, 0], [0.5, 0.7, 0.1]] },
]
[render]
size = [32, 24]
sun = [1, 2, 1, 9]
ground = true
samples = 2
"""
SHADER = "#version 450\nlayout(location = 0) out vec3 c;\nvoid main() { c = vec3(1); }"
EXAMPLES = {
    "switch": True,
    "size": (6, 4),
    "region": (1, 2, 3, 4),
    "background": "#336699",
    "sRGB": "#336699",
    "colour": (0.1, 0.2, 0.3),
    "direction": (1, 2, 3),
    "pair": (10, 20),
    "sun": (1, 2, 3, 4),
    "environment": "#336699",
    "texture": "map.png",
    "1D texture": "#ff0000,#0000ff",
    "3D texture": "checker",
    "shaders": "white.frag",
}


def example(values, default):
    """A value that is not the default."""
    kind = values.split(":")[0]
    if kind in EXAMPLES:
        return EXAMPLES[kind]
    if names := re.findall(r"`(.+?)`", values):
        return [name for name in names if name != default.strip("`")][-1]
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", values)]
    if re.search(r"\d or \d", values):
        return next(int(number) for number in numbers if f"{number:g}" != default)
    least, most = numbers if len(numbers) == 2 else (numbers[0], numbers[0] + 2)
    value = least + 0.75 * min(most - least, 6)
    return round(value) if kind == "integer" else value


def test_each_setting_has_the_same_effect_as_a_keyword(command_line, tmp_path, monkeypatch):
    assert {row[0] for row in ROWS} == {*Settings.__annotations__, "size", "pass"}
    monkeypatch.chdir(tmp_path)
    Path("scene.toml").write_text(SCENE)
    Path("white.frag").write_text(SHADER)
    Image.fromarray(np.arange(0, 256, 16, dtype=np.uint8).reshape(4, 4)).save("map.png")
    scene = Scene.load("scene.toml")
    renderers = {backend: Renderer(backend) for backend in ("cpu", "trace")}
    warnings.simplefilter("ignore", TwinframeWarning)

    pictures = set()
    for key, values, default in ROWS:
        value = False if key == "ground" else example(values, default)
        backend = "trace" if f"| `{key}` |" in GROUPS[-1] else "cpu"
        out = "npy" if key == "linear" else "png"
        keywords = {"passes" if key == "pass" else key: value}
        renderers[backend].render(scene, **keywords).save(f"keyword.{out}")
        if isinstance(value, tuple):
            value = ("x" if key == "size" else ",").join(map(str, value))
        flag = f"--{key.replace('_', '-')}={str(value).lower()}"
        command_line("render", "scene.toml", "--backend", backend, flag, "-o", f"flag.{out}")
        picture, expected = (Path(f"{way}.{out}").read_bytes() for way in ("keyword", "flag"))
        if key == "grey":
            # A result is always RGBA, while the command line writes one channel.
            expected = Image.open("flag.png").convert("RGBA").tobytes()
            picture = Image.open("keyword.png").tobytes()
        assert picture == expected, key
        pictures.add(picture)
    # The rest do nothing without another setting, as `sigmoid_a` without the sigmoid.
    assert len(pictures) > 0.6 * len(ROWS)


def test_false_unsets_what_a_scene_file_set(renderer):
    plain = "version = 1\nnodes = [{ shape = 'box' }]\n[render]\nsize = 16\n"
    styled = Scene.load(f"{plain}shading = 'toon'\ntexture_3d = 'checker'".encode())
    unset = renderer.render(styled, shading=False, texture_3d=False)["color"]
    np.testing.assert_array_equal(unset, renderer.render(Scene.load(plain.encode()))["color"])


def test_messages_name_keywords_and_never_flags(renderer):
    with pytest.raises(ValueError, match=r"^`shadow_size` must be from 64 to 8192 texels, not 3$"):
        renderer.render(Scene.builtin(), shadow_size=3)
    with pytest.raises(ValueError, match=r"^`texture_1d`: expected a colour"):
        renderer.render(Scene.builtin(), texture_1d="#12")
    with pytest.raises(ValueError, match=r"; `allow_outside_files` looks"):
        Scene.load(b"version = 1\nnodes = [{ model = 'a.obj' }]")
    with pytest.warns(TwinframeWarning, match=r"; `allow_outside_files` looks"):
        Scene.load(b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
