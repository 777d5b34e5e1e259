import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from shapes import FACES, HEAD_ON, SQUARE, TEXELS, UVS, placed, quarters
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from twinframe import Scene, TwinframeWarning


def square(**look):
    return trimesh.Trimesh(SQUARE, FACES, process=False, **look)


def albedo(renderer, geometry):
    return quarters(renderer, Scene.from_trimesh(geometry), "albedo")[..., :3]


def test_colours_of_vertices_and_of_faces(renderer):
    assert (albedo(renderer, square(vertex_colors=[[10, 20, 30]] * 4)) == [10, 20, 30]).all()
    pixels = albedo(renderer, square(face_colors=[[255, 0, 0], [0, 0, 255]]))
    assert [pixels[1, 1].tolist(), pixels[0, 0].tolist()] == [[255, 0, 0], [0, 0, 255]]


def test_a_texture(renderer):
    visual = TextureVisuals(UVS, image=Image.fromarray(TEXELS))
    assert_array_equal(albedo(renderer, square(visual=visual)), TEXELS)


def test_a_pbr_material_looks_as_it_does_in_gltf(renderer):
    def noise(seed, channels=3):
        return Image.fromarray(
            np.random.default_rng(seed).integers(120, 256, (4, 4, channels), np.uint8)
        )

    material = PBRMaterial(
        baseColorFactor=[255, 128, 64, 255],
        baseColorTexture=noise(0, channels=4),
        metallicRoughnessTexture=noise(1),
        normalTexture=noise(2),
        occlusionTexture=noise(3),
        emissiveTexture=noise(4),
        emissiveFactor=[0.1, 0.0, 0.2],
        roughnessFactor=0.7,
    )
    mesh = square(visual=TextureVisuals(UVS, material))
    scenes = Scene.from_trimesh(mesh), Scene.load(mesh.export(file_type="glb"))
    ours, theirs = (renderer.render(scene, HEAD_ON, (16, 16))["color"] for scene in scenes)
    assert_allclose(ours.astype(int), theirs, atol=1)


def test_a_box_keeps_its_edges(renderer):
    normals = renderer.render(Scene.from_trimesh(trimesh.creation.box()), None, (32, 32), "normal")
    assert len(np.unique(normals["normal"].round(3).reshape(-1, 3) + 0.0, axis=0)) == 1 + 3


def test_point_clouds(renderer):
    cloud = trimesh.PointCloud(SQUARE / 2, colors=[[0, 200, 0, 255]] * 4)
    assert (albedo(renderer, cloud) == [0, 200, 0]).all()
    assert Scene.from_trimesh(trimesh.PointCloud(SQUARE)).info()["points"] == 4


def test_a_scene_keeps_its_names_and_places(renderer):
    theirs = trimesh.Scene()
    theirs.add_geometry(square(), "cup", "tile", transform=placed(-0.5, 0.5, 1, 0.5))
    theirs.graph.update("spoon", "cup", matrix=placed(2, -2, 2), geometry="tile")
    theirs.add_geometry(trimesh.load_path(SQUARE), geom_name="outline")
    with pytest.warns(TwinframeWarning, match="'outline' is left out"):
        scene = Scene.from_trimesh(theirs)
    assert quarters(renderer, scene, "depth").tolist() == [[4, 0], [0, 3]]
    names = scene.node_names()
    assert [names[id] for id in quarters(renderer, scene, "id").diagonal()] == ["cup", "spoon"]
