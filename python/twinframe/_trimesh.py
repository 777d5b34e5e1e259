"""trimesh's objects as scenes. They are known by their attributes, so trimesh is never imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._scene import Scene
from ._warnings import warn

_MAPS = {
    "baseColorTexture": "texture",
    "normalTexture": "normal_map",
    "metallicRoughnessTexture": "metallic_roughness_map",
    "occlusionTexture": "occlusion_map",
    "emissiveTexture": "emissive_map",
}


def convert(source: Any) -> Scene:
    if _is_drawable(source):
        return _mesh(source)
    if not (hasattr(source, "graph") and hasattr(source, "geometry")):
        raise TypeError(
            f"expected a Trimesh, PointCloud or trimesh.Scene, not {type(source).__name__}"
        )

    meshes = {}
    for name, geometry in source.geometry.items():
        if _is_drawable(geometry) and len(geometry.vertices):
            meshes[name] = _mesh(geometry)
        else:
            warn([f"{name!r} is left out: it has no triangles and no points"])
    scene = Scene()
    for node in source.graph.nodes_geometry:
        pose, name = source.graph[node]
        if name in meshes:
            scene.add(meshes[name], str(node), pose)
    return scene


def _is_drawable(geometry: Any) -> bool:
    # A path has vertices too, but joins them with entities.
    has = hasattr(geometry, "vertices") and hasattr(geometry, "visual")
    return has and not hasattr(geometry, "entities")


def _mesh(mesh: Any) -> Scene:
    if not hasattr(mesh, "faces"):
        return Scene.from_arrays(
            mesh.vertices, colors=mesh.colors if np.size(mesh.colors) else None
        )
    visual, look = mesh.visual, {}
    if visual.kind == "vertex":
        look = {"colors": visual.vertex_colors}
    elif visual.kind == "face":
        look = {"face_colors": visual.face_colors}
    elif visual.kind == "texture":
        look = _material(visual)
    # As in trimesh's exporters. Those that it would make on demand round off every edge.
    normals = mesh.vertex_normals if "vertex_normals" in getattr(mesh, "_cache", ()) else None
    return Scene.from_arrays(mesh.vertices, mesh.faces, normals=normals, **look)


def _material(visual: Any) -> dict[str, Any]:
    material = visual.material
    look: dict[str, Any]
    if hasattr(material, "baseColorTexture"):
        look = _pbr(material)
    elif getattr(material, "image", None) is not None:
        look = {"texture": material.image}
    elif hasattr(material, "diffuse"):
        look = {"colors": material.diffuse}
    else:
        warn([f"a {type(material).__name__} is not supported, so its mesh is grey"])
        return {}

    painted = getattr(visual, "vertex_attributes", {}).get("color")
    if painted is not None and "texture" not in look:
        look["colors"] = painted
    maps = [key for key in _MAPS.values() if key in look]
    if maps and np.size(visual.uv) > 1:
        look["uvs"] = visual.uv[:, :2]
    elif maps:
        warn(["a mesh's textures are left out: it has no uvs"])
        look = {key: value for key, value in look.items() if key not in maps}
    return look


def _pbr(material: Any) -> dict[str, Any]:
    """With glTF's meanings and defaults."""
    maps = {ours: getattr(material, theirs) for theirs, ours in _MAPS.items()}
    look = {key: image for key, image in maps.items() if image is not None}

    color = np.ones(4) if material.baseColorFactor is None else material.baseColorFactor / 255
    light = color[:3]
    color[:3] = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    if material.alphaMode in (None, "OPAQUE"):
        color[3] = 1.0
        if "texture" in look:
            look["texture"] = look["texture"].convert("RGB")
    return look | {
        "colors": color,
        "metallic": 1.0 if material.metallicFactor is None else material.metallicFactor,
        "roughness": 1.0 if material.roughnessFactor is None else material.roughnessFactor,
        "emissive": (0, 0, 0) if material.emissiveFactor is None else material.emissiveFactor,
    }
