"""Bad input raises an ordinary exception that names the cause, and what is doubtful warns."""

import pickle

import numpy as np
import pytest
from shapes import FACES, SQUARE, TEXELS, UVS, placed, square

from twinframe import Camera, Renderer, Scene, TwinframeWarning


def render(*arguments, **keywords):
    return Renderer("cpu", threads=1).render(square(), *arguments, **{"size": (4, 4)} | keywords)


CASES = [
    (ValueError, r"shape \(n, 3\), not \(4, 2\)", lambda: Scene.from_arrays(UVS, FACES)),
    (ValueError, "vertices is not an array", lambda: Scene.from_arrays([[0, 0, 0], [1]])),
    (ValueError, "no vertices", lambda: Scene.from_arrays(np.zeros((0, 3)))),
    (ValueError, "vertex 0 must be finite", lambda: Scene.from_arrays(SQUARE * np.nan, FACES)),
    (TypeError, "vertices must be .* not NoneType", lambda: Scene.from_arrays(None)),
    (TypeError, "not complex128", lambda: Scene.from_arrays(SQUARE * 1j)),
    (TypeError, "faces must be integers", lambda: Scene.from_arrays(SQUARE, FACES / 2)),
    (ValueError, "faces must have", lambda: Scene.from_arrays(SQUARE, [[0, 1, 2, 3]])),
    (IndexError, "face 1 names vertex 4", lambda: Scene.from_arrays(SQUARE, FACES + 1)),
    (IndexError, "names vertex -1", lambda: Scene.from_arrays(SQUARE, FACES - 1)),
    (IndexError, "vertex 4294967296", lambda: Scene.from_arrays(SQUARE, FACES + 2**32)),
    (ValueError, "each of 4 vertices or 2 faces", lambda: square(colors=np.ones((3, 3)))),
    (ValueError, "must be from 0 to 1", lambda: square(colors=(255.0, 0, 0))),
    (ValueError, "must be from 0 to 1", lambda: square(colors=(np.nan, 0, 0))),
    (ValueError, "RGB or RGBA", lambda: square(colors=np.ones(5))),
    (ValueError, "normals must have", lambda: square(normals=SQUARE[:3])),
    (ValueError, "needs uvs", lambda: square(texture=TEXELS)),
    (ValueError, "0 pixels", lambda: square(uvs=UVS, texture=TEXELS[:0])),
    (ValueError, "the limit is", lambda: square(uvs=UVS, texture=np.ones((1, 20000)))),
    (ValueError, "roughness must be", lambda: square(roughness=2)),
    (TypeError, "expected a Trimesh", lambda: Scene.from_trimesh(SQUARE)),
    (FileNotFoundError, "absent.glb", lambda: Scene.load("absent.glb")),
    (TypeError, "not int", lambda: Scene.load(3)),
    (ValueError, "the model", lambda: Scene.load(b"glTF and no more")),
    (ValueError, "up axis", lambda: Scene.load(b"", model_up="x")),
    (KeyError, 'named "cup"', lambda: square().set_pose("cup", np.eye(4))),
    (KeyError, "id 7", lambda: square().pose(7)),
    (KeyError, "id -1", lambda: square().ids(-1)),
    (TypeError, "a name or an id", lambda: square().vertices(1.5)),
    (ValueError, "transposed", lambda: square().set_pose(1, placed(1, 2, 3).T)),
    (ValueError, "finite", lambda: square().set_pose(1, placed(np.inf, 0, 0))),
    (ValueError, "pose must have", lambda: square().set_pose(1, np.eye(3))),
    (ValueError, "has 4 vertices, not 3", lambda: square().set_vertices(1, SQUARE[:3])),
    (ValueError, '"mesh" already', lambda: square().add(square(), "mesh")),
    (TypeError, "must be a twinframe.Scene", lambda: Scene().add("a.glb")),
    (TypeError, "cannot be pickled", lambda: pickle.dumps(square())),
    (ValueError, "K must have", lambda: Camera.opencv(np.eye(4), np.eye(4))),
    (ValueError, "skew", lambda: Camera.opencv([[1, 1, 0], [0, 1, 0], [0, 0, 1]], np.eye(4))),
    (ValueError, "focal", lambda: Camera.opencv(np.diag([0, 1, 1]), np.eye(4))),
    (ValueError, "rigid", lambda: Camera.opencv(np.eye(3), placed(0, 0, 0, scale=2))),
    (ValueError, "both at", lambda: Camera.look_at((1, 1, 1), (1, 1, 1))),
    (ValueError, "field of view", lambda: Camera(fov=180)),
    (TypeError, "go together", lambda: Camera.orthographic(eye=(1, 1, 1))),
    (ValueError, "no camera", lambda: render(Camera.from_scene(0))),
    (TypeError, "must be a twinframe.Camera", lambda: render(np.eye(4))),
    (ValueError, "not one of auto, cpu", lambda: Renderer("opengl")),
    (ValueError, "threads", lambda: Renderer("cpu", threads=0)),
    (ValueError, "threads", lambda: Renderer("cpu", threads=-1)),
    (ValueError, "size", lambda: render(size=(0, 4))),
    (ValueError, "size", lambda: render(size=(-1, 4))),
    (ValueError, "size", lambda: render(size=(4, 4, 4))),
    (TypeError, "size", lambda: render(size=(4.5, 4))),
    (ValueError, "not one of color", lambda: render(passes=["rgb"])),
    (ValueError, "at least one", lambda: render(passes=[])),
    (TypeError, "colour: .* no such keyword", lambda: render(colour=1)),
    (ValueError, "MSAA", lambda: render(msaa=2)),
    (ValueError, "tonemap", lambda: render(tonemap="film")),
    (ValueError, "background", lambda: render(background="#12")),
    (ValueError, "background", lambda: render(background=(256, 0, 0))),
    (ValueError, "sun", lambda: render(sun=(1, 2))),
    (FileNotFoundError, "absent.hdr", lambda: render(env="absent.hdr")),
    (ValueError, "finite", lambda: render(time=np.nan)),
    (ValueError, "no animation", lambda: render(time=1, animation="walk")),
    (KeyError, "rendered: color", lambda: render()["depth"]),
    (ValueError, "extension", lambda: render().save("picture.bmp")),
    (FileNotFoundError, "absent", lambda: render().save("absent/picture.png")),
]


@pytest.mark.parametrize(("kind", "message", "call"), CASES)
def test_bad_input(kind, message, call):
    with pytest.raises(kind, match=message):
        call()


def test_a_files_warnings_come_once_and_point_at_the_caller(renderer, tmp_path):
    path = tmp_path / "lost.obj"
    path.write_text("mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.warns(TwinframeWarning, match=r"lost\.obj: .*absent\.mtl") as caught:
        scene = Scene.load(path)
    assert [warning.filename for warning in caught] == [__file__]
    # In these tests, a warning that is not expected is an error.
    renderer.render(scene, size=(8, 8))


def test_an_empty_picture_warns():
    with pytest.warns(TwinframeWarning, match="nothing of the scene is in view") as caught:
        render(Camera.look_at((0, 0, 5), (0, 0, 9)), passes=["color", "depth"])
    assert len(caught) == 1


def test_integers_that_were_meant_as_floats_warn():
    with pytest.warns(TwinframeWarning, match="all but black"):
        square(colors=(1, 0, 0))
