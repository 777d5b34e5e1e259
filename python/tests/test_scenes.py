"""Arrays in, edits between frames, and arrays out."""

import doctest
import gc
import io
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from shapes import (
    FACES,
    HEAD_ON,
    SQUARE,
    TEXELS,
    UVS,
    colored_terrain,
    placed,
    quarters,
    square,
    terrain,
)

import twinframe
from twinframe import Camera, Scene


def test_the_installed_package_needs_nothing_but_numpy(tmp_path):
    program = """
import sys, numpy
before = set(sys.modules)
import twinframe
twinframe.Renderer("cpu").render(twinframe.Scene.builtin(), size=(64, 48)).save("picture.png")
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    found = subprocess.check_output([sys.executable, "-I", "-c", program], cwd=tmp_path, text=True)
    assert set(found.split()) - {"numpy"} == {"twinframe"}
    assert len(Image.open(tmp_path / "picture.png").getcolors(64 * 48)) > 200


def test_the_packages_own_example():
    assert doctest.testmod(twinframe) == (0, 4)


def test_points_land_where_the_pinhole_formula_puts_them(renderer):
    K = np.array([[300.0, 0, 170.5], [0, 260, 101.25], [0, 0, 1]])
    cos, sin = np.cos(0.5), np.sin(0.5)
    pose = np.array([[cos, 0, sin, 0.2], [0, 1, 0, -0.1], [-sin, 0, cos, 1]])
    for seen in np.array([[0.3, 0.2, 2.0], [-0.9, -0.5, 3.0]]):
        marker = (seen + 0.05 * SQUARE - pose[:, 3]) @ pose[:, :3]
        scene, camera = Scene.from_arrays(marker, FACES), Camera.opencv(K, pose)
        out = renderer.render(
            scene, camera, (320, 240), ["color", "depth"], background="transparent"
        )
        rows, columns = np.indices((240, 320))
        found = [np.average(axis, weights=out["color"][..., 3]) for axis in (columns, rows)]
        assert_allclose(found, (K @ seen)[:2] / seen[2], atol=0.25)
        assert_allclose(out["depth"][out["depth"] > 0], seen[2], rtol=1e-5)


def test_a_result_tells_where_the_automatic_camera_stood(renderer):
    scene = Scene.from_arrays(*terrain(8))
    framed = renderer.render(scene, None, (64, 48), "depth")
    again = renderer.render(
        scene, Camera.opencv(framed.K, framed.camera_from_world), (64, 48), "depth"
    )
    assert_allclose(again["depth"], framed["depth"], rtol=1e-5)
    parallel = renderer.render(square(), HEAD_ON, (2, 2), "depth")
    assert (parallel.K, parallel.orthographic_height) == (None, 2)
    assert_array_equal(parallel["depth"], 5)


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda array: np.repeat(array[::-1], 2, axis=1)[::-1, ::2],
        lambda array: array.astype(array.dtype.newbyteorder(">")),
        lambda array: array.astype(np.float16 if array.dtype.kind == "f" else np.int16),
        lambda array: array.astype(np.int8 if array.dtype.kind == "f" else np.uint64),
    ],
)
def test_any_layout_and_type_will_do(renderer, form):
    arrays = SQUARE, FACES, np.array([[255, 0, 0], [0, 99, 0], [0, 0, 255], [9, 9, 9]], np.uint8)
    expected = quarters(renderer, Scene.from_arrays(*arrays), "color")
    assert_array_equal(quarters(renderer, Scene.from_arrays(*map(form, arrays)), "color"), expected)


@pytest.mark.parametrize(
    "colors",
    [
        (51, 102, 153),
        [0.2, 0.4, 0.6, 1.0],
        np.tile(np.uint8([51, 102, 153]), (4, 1)),
        np.tile(np.uint16([51, 102, 153, 255]) * 257, (2, 1)),
    ],
)
def test_colours_are_srgb(renderer, colors):
    assert (quarters(renderer, square(colors=colors), "albedo") == [51, 102, 153, 255]).all()


def test_alpha_blends(renderer):
    assert_allclose(
        quarters(renderer, square(colors=(1, 1, 1, 0.5)), "color")[..., 3], 127.5, atol=1
    )


@pytest.mark.parametrize("texture", [TEXELS, TEXELS / 255, Image.fromarray(TEXELS).quantize()])
def test_a_texture_lies_upright(renderer, texture):
    assert_array_equal(
        quarters(renderer, square(uvs=UVS, texture=texture), "albedo")[..., :3], TEXELS
    )


def test_given_normals_are_used(renderer):
    scene = square(normals=[[0, 3, 4]] * 4)
    assert_allclose(quarters(renderer, scene, "normal")[0, 0], [0, 0.6, 0.8], atol=1e-5)
    scene.set_vertices("mesh", SQUARE, [[3, 0, 4]] * 4)
    assert_allclose(quarters(renderer, scene, "normal")[0, 0], [0.6, 0, 0.8], atol=1e-5)


@pytest.mark.parametrize(
    ("face", "one_sided", "is_drawn"),
    [([0, 1, 2], True, True), ([0, 2, 1], True, False), ([0, 2, 1], False, True)],
)
@pytest.mark.filterwarnings("ignore::twinframe.TwinframeWarning")
def test_a_one_sided_mesh_has_no_back(renderer, face, one_sided, is_drawn):
    scene = Scene.from_arrays([[-1, -1, 0], [1, -1, 0], [0, 1, 0]], [face], one_sided=one_sided)
    assert renderer.render(scene, HEAD_ON, (10, 10), "id")["id"][5, 5] == is_drawn


def test_without_faces_it_is_a_point_cloud(renderer):
    cloud = Scene.from_arrays([[-0.5, 0.5, 1], [0.5, -0.5, 2]], colors=[[255, 0, 0], [0, 0, 255]])
    out = renderer.render(cloud, HEAD_ON, (10, 10), ["depth", "albedo"], point_size=1)
    assert np.argwhere(out["depth"]).tolist() == [[2, 2], [7, 7]]
    assert out["albedo"][out["depth"] > 0].tolist() == [[255, 0, 0, 255], [0, 0, 255, 255]]


def test_composing_and_moving(renderer):
    tile, scene = square(), Scene()
    cup = scene.add(tile, "cup", placed(-0.5, 0.5, 0, 0.5))
    plate = scene.add(tile, name="plate", pose=placed(0.5, 0.5, 1, 0.5)[:3])
    assert scene.node_names() == {cup: "cup", plate: "plate"}
    before = scene.copy()

    scene.set_pose("plate", placed(0.5, -0.5, 2, 0.5))
    scene.set_vertices(np.uint32(cup), scene.vertices("cup") + np.array([0, 0, 2]))
    assert quarters(renderer, scene, "depth").tolist() == [[4, 0], [0, 3]]
    assert_array_equal(scene.pose(plate), placed(0.5, -0.5, 2, 0.5))
    assert quarters(renderer, before, "id").tolist() == [[cup, plate], [0, 0]]
    assert_array_equal(tile.vertices("mesh"), SQUARE)

    table = Scene()
    table.add(before, "table")
    mask = np.isin(quarters(renderer, table, "id"), table.ids("table"))
    assert mask.tolist() == [[True, True], [False, False]]
    assert list(table.node_names().values()) == ["table/cup", "table/plate"]


def test_new_vertices_look_like_a_new_scene(renderer):
    scene = Scene.from_arrays(*colored_terrain(6))
    first = renderer.render(scene, size=(64, 48), sun=(1, 1, 0))["color"]
    scene.set_vertices("mesh", terrain(6, phase=1)[0])
    fresh = Scene.from_arrays(*colored_terrain(6, phase=1))
    ours, theirs = (renderer.render(it, size=(64, 48), sun=(1, 1, 0)) for it in (scene, fresh))
    assert_array_equal(ours["color"], theirs["color"])
    assert not np.array_equal(ours["color"], first)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /proc/self/statm")
@pytest.mark.parametrize("backend", ["cpu", "trace"])
def test_memory_is_flat_while_vertices_change(backend):
    vertices, faces = terrain(80)
    scene, renderer = Scene.from_arrays(vertices, faces), twinframe.Renderer(backend, threads=2)

    def resident_after(frames):
        for frame in range(frames):
            scene.set_vertices("mesh", vertices * (1 + frame / 100))
            renderer.render(scene, None, (160, 120), ["depth", "normal"])
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096

    warm = resident_after(30)
    # Keeping either the meshes or the pictures would take 45 MB.
    assert resident_after(150) - warm < 12e6


def test_arrays_outlive_their_result_and_are_their_owners_to_change(renderer):
    depth = quarters(renderer, square(), "depth")
    gc.collect()
    depth += 1
    assert_array_equal(quarters(renderer, square(), "depth"), 5)
    assert_array_equal(depth, 6)


def test_a_result_shows_itself_in_a_notebook(renderer):
    out = renderer.render(Scene.builtin(), size=(64, 48), passes=["depth", "color"])
    assert_array_equal(Image.open(io.BytesIO(out._repr_png_())).convert("RGBA"), out["color"])
    del out["color"]
    greys = np.asarray(Image.open(io.BytesIO(out._repr_png_())).convert("L"))
    assert_array_equal(greys > 0, out["depth"] > 0)


def test_renderers_cameras_and_results_can_be_pickled(renderer):
    camera = Camera.look_at((1, 1, 4), (0, 0, 0), fov=30)
    out = renderer.render(square(), camera, (8, 8))
    renderer, camera, copy = pickle.loads(pickle.dumps((renderer, camera, out)))
    assert_array_equal(renderer.render(square(), camera, (8, 8))["color"], copy["color"])
    assert_array_equal(copy.K, out.K)
