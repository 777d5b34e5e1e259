"""What there is to draw."""

from __future__ import annotations

import json
import operator
import os
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _twinframe
from ._warnings import warn


class Scene:
    """Meshes with their materials, lights and cameras, in a right-handed world with Y up.

    Methods take a node by its name, or by its id, which is what the id pass holds for it. One that
    is not there is a `KeyError`. An edit shows in the frames that begin after it.
    """

    def __init__(self) -> None:
        """An empty scene, to `add` others to."""
        self._native = _twinframe.Scene()
        self._warned: frozenset[str] = frozenset()

    @classmethod
    def builtin(cls) -> Scene:
        """The still life that the command line draws when it is given no file."""
        return cls._of(_twinframe.Scene.builtin())

    @classmethod
    def load(
        cls,
        model: str | os.PathLike[str] | bytes,
        *,
        model_up: Literal["y", "z"] | None = None,
        scene: int | str | None = None,
        variant: int | str | None = None,
        allow_outside_files: bool = False,
    ) -> Scene:
        """Reads a glTF, GLB, OBJ, STL or PLY model or a TOML scene file, without holding the GIL.

        Args:
            model: Its path, or as `bytes` its contents.
            model_up: The axis that points up in the file; "z" for STL, and "y" for the rest.
            scene: The index or the name of one of a glTF file's scenes.
            variant: The same for its material variants.
            allow_outside_files: Lets it name files outside its own folder's tree.

        Raises:
            FileNotFoundError: There is no such file.
            ValueError: It is damaged, or is no model.
        """
        name = "the model"
        if not isinstance(model, bytes):
            name = os.fspath(model)
            os.stat(name)
        loaded = cls._of(
            _twinframe.Scene.load(model, model_up, scene, variant, allow_outside_files)
        )
        messages = loaded.info()["warnings"]
        loaded._warned = frozenset(messages)
        warn(f"{name}: {message}" for message in messages)
        return loaded

    @classmethod
    def from_arrays(
        cls,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        *,
        face_colors: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: ArrayLike | None = None,
        metallic: float | None = None,
        roughness: float | None = None,
        emissive: ArrayLike | None = None,
        normal_map: ArrayLike | None = None,
        metallic_roughness_map: ArrayLike | None = None,
        occlusion_map: ArrayLike | None = None,
        emissive_map: ArrayLike | None = None,
        one_sided: bool = False,
        name: str = "mesh",
    ) -> Scene:
        """A scene of one mesh or point cloud. The arrays are copied.

        Colours are sRGB, with or without alpha: integers to 255 (uint16 to 65535), or floats to 1.

        Args:
            vertices: (n, 3).
            faces: (m, 3) indices of vertices. Without them it is points.
            colors: One for each vertex or face, or one for the whole, which tints a texture.
            face_colors: One for each face, even where there are as many faces as vertices.
            normals: (n, 3). Without them, edges sharper than 40 degrees stay sharp.
            uvs: (n, 2), with the origin at the bottom left of the texture, as in trimesh and OBJ.
            texture: A Pillow image, or (height, width, 3 or 4) with the top row first.
            metallic: From 0, the default, to 1.
            roughness: From 0 to 1; 0.5 by default.
            emissive: The linear light that it gives off.
            normal_map: This and the other maps are as in glTF.
            one_sided: Leaves out the faces that are seen clockwise. That speeds up a closed mesh.
            name: Of its node, whose id is 1.

        Raises:
            IndexError: A face names a vertex that is not there.
        """
        points = _arrays.shaped("vertices", vertices, None, 3)
        triangles = _arrays.faces(() if faces is None else faces, len(points))
        lists = {
            "vertices": _arrays.packed(points, np.float64),
            "faces": _arrays.packed(triangles, np.uint32),
        }
        for key, values, width in (("normals", normals, 3), ("uvs", uvs, 2)):
            if values is not None:
                values = _arrays.shaped(key, values, len(points), width)
                lists[key] = _arrays.packed(values, np.float32)

        color = None
        if colors is not None:
            rgba = _arrays.rgba("colors", colors)
            if rgba.shape == (len(points), 4):
                lists["vertex_colors"] = rgba.tobytes()
            elif rgba.size == 4:
                color = rgba.ravel().tolist()
            elif rgba.shape == (len(triangles), 4) and rgba.size and face_colors is None:
                lists["face_colors"] = rgba.tobytes()
            else:
                raise ValueError(
                    f"colors must be one colour, or one for each of {len(points)} vertices or "
                    f"{len(triangles)} faces, not of the shape {np.shape(colors)}"
                )
        if face_colors is not None:
            rgba = _arrays.rgba("face_colors", face_colors)
            lists["face_colors"] = _arrays.shaped("face_colors", rgba, len(triangles), 4).tobytes()

        given = {
            "texture": texture,
            "normal_map": normal_map,
            "metallic_roughness_map": metallic_roughness_map,
            "occlusion_map": occlusion_map,
            "emissive_map": emissive_map,
        }
        maps = {key: _arrays.texture(key, it) for key, it in given.items() if it is not None}
        light = None if emissive is None else _arrays.vector("emissive", emissive)
        return cls._of(
            _twinframe.Scene.from_arrays(
                name, lists, maps, color, metallic, roughness, light, one_sided
            )
        )

    @classmethod
    def from_trimesh(cls, geometry: object) -> Scene:
        """A `trimesh.Trimesh`, `PointCloud` or `Scene`, with its colours, textures and materials.

        A mesh's node is named "mesh", and those of a `trimesh.Scene` as in its graph.
        """
        from ._trimesh import convert

        return convert(geometry)

    def add(self, scene: Scene, name: str | None = None, pose: ArrayLike | None = None) -> int:
        """Adds another scene as it stands, under one new node, and returns that node's id.

        Meshes and textures are shared, so adding one many times costs little. Later edits to either
        scene leave the other alone.

        Args:
            name: Of the new node; no other may have it. If `scene` has one mesh, that goes by this
                name too. Its other nodes become "name/theirs".
            pose: As for `set_pose`.
        """
        if not isinstance(scene, Scene):
            raise TypeError(f"scene must be a twinframe.Scene, not {type(scene).__name__}")
        rows = _arrays.matrix("pose", np.eye(4) if pose is None else pose)
        node = self._native.add(scene._native, "" if name is None else name, rows)
        self._warned |= scene._warned
        return node

    def pose(self, node: int | str) -> NDArray[np.float64]:
        """The 4x4 matrix from a node's coordinates to its parent's, or with none to the world's."""
        return np.array(self._native.pose(_node(node)))

    def set_pose(self, node: int | str, pose: ArrayLike) -> None:
        """Moves a node with all that hangs from it. Animations then leave it where it is.

        Args:
            pose: 4x4 or 3x4, with the translation in its last column. It may scale, shear and
                mirror, and a scale of 0 hides the node.
        """
        self._native.set_pose(_node(node), _arrays.matrix("pose", pose))

    def vertices(self, node: int | str) -> NDArray[np.float64]:
        """A copy of the (n, 3) vertices of a node, or of the only mesh under it, before its pose.

        Those from arrays are as they were given. Those of a file are as it is drawn: one on a
        crease or a seam comes once for each side.
        """
        return np.frombuffer(self._native.vertices(_node(node))).reshape(-1, 3).copy()

    def set_vertices(
        self, node: int | str, vertices: ArrayLike, normals: ArrayLike | None = None
    ) -> None:
        """Replaces a node's `vertices` with as many others. Faces, colours and textures stay.

        Unless `normals` are given, they are made anew.
        """
        points = _arrays.shaped("vertices", vertices, None, 3)
        directions = b""
        if normals is not None:
            normals = _arrays.shaped("normals", normals, len(points), 3)
            directions = _arrays.packed(normals, np.float32)
        self._native.set_vertices(_node(node), _arrays.packed(points, np.float64), directions)

    def set_time(self, seconds: float, animation: int | str | None = None) -> None:
        """Poses the scene at a time of its animations, or of the one with this index or name."""
        self._native.set_time(seconds, animation)

    def node_names(self) -> dict[int, str]:
        """The name for each value of the id pass. A node with none has its nearest ancestor's."""
        return self._native.node_names()

    def ids(self, node: int | str) -> list[int]:
        """The ids drawn for a node and all under it. Its mask is `np.isin(out["id"], ids)`."""
        return self._native.ids(_node(node))

    def info(self) -> dict[str, Any]:
        """What `twinframe info --json` tells, such as "triangles", "bounds" and "animations"."""
        info: dict[str, Any] = json.loads(self._native.info())
        return info

    def copy(self) -> Scene:
        """A scene that is edited apart from this one, and shares its meshes and textures."""
        copy = self._of(self._native.copy())
        copy._warned = self._warned
        return copy

    @classmethod
    def _of(cls, native: _twinframe.Scene) -> Scene:
        scene = cls.__new__(cls)
        scene._native, scene._warned = native, frozenset()
        return scene

    def __copy__(self) -> Scene:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Scene:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Scene cannot be pickled: send its path or its arrays to the worker")

    def __repr__(self) -> str:
        info = self.info()
        counts = (f"{info[key]} {key}" for key in ("triangles", "lines", "points") if info[key])
        return f"<twinframe.Scene of {', '.join(counts) or 'nothing'}>"


def _node(node: int | str) -> int | str:
    if isinstance(node, str):
        return node
    if not hasattr(node, "__index__"):
        raise TypeError(f"a node is a name or an id, not {type(node).__name__}")
    if not 0 <= operator.index(node) < 2**32:
        raise KeyError(f"the scene has no node of id {node}")
    return node
