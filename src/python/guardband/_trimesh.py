"""Reads trimesh's meshes and scenes by their attributes, so that trimesh is never imported."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _arrays
from ._material import Material, Texture


def is_mesh(thing: object) -> bool:
    """A Trimesh or a PointCloud."""
    return hasattr(thing, "vertices") and any(hasattr(thing, name) for name in ("faces", "colors", "entities"))


def is_scene(thing: object) -> bool:
    return hasattr(thing, "geometry") and hasattr(thing, "graph")


def placements(scene: Any) -> Iterator[tuple[str, Any, Any]]:
    """The name, geometry and world transform of each node that has geometry."""
    for node in scene.graph.nodes_geometry:
        transform, key = scene.graph[node]
        if key in scene.geometry:
            yield str(node), scene.geometry[key], transform


_GLTF_MAPS = {"baseColorTexture": ["color_map"], "normalTexture": ["normal_map"], "emissiveTexture": ["emission_map"],
              "occlusionTexture": ["occlusion_map"], "metallicRoughnessTexture": ["metallic_map", "roughness_map"]}


def _gltf_material(source: Any) -> Material:
    def field(name: str, default: Any = None) -> Any:
        value = getattr(source, name, None)
        return default if value is None else value

    maps: dict[str, Any] = {}
    for name, roles in _GLTF_MAPS.items():
        if field(name) is not None:
            maps.update(dict.fromkeys(roles, Texture(field(name))))
    alpha = {"MASK": "cut", "BLEND": "blend"}.get(field("alphaMode"), "ignore")
    color = _arrays.fractions(field("baseColorFactor", (1, 1, 1, 1)), "baseColorFactor")
    return Material(color if alpha == "blend" else color[:3], physical=True, alpha=alpha,
                    alpha_cutoff=field("alphaCutoff"), roughness=field("roughnessFactor", 1),
                    metallic=field("metallicFactor", 1), emission=field("emissiveFactor", 0), **maps)


def _material(source: Any) -> Material:
    if hasattr(source, "baseColorFactor"):
        return _gltf_material(source)
    image = getattr(source, "image", None)
    return Material(getattr(source, "diffuse", None)) if image is None else Material(texture=image)


def _looks(mesh: Any, materials: dict[int, Material]) -> dict[str, Any]:
    visual = getattr(mesh, "visual", None)
    kind = getattr(visual, "kind", None)
    if visual is None or kind is None:
        return {}
    if kind == "face":
        return {"face_colors": visual.face_colors}
    if kind == "vertex":
        return {"colors": visual.vertex_colors if len(visual.vertex_colors) else None}
    source = getattr(visual, "material", None)
    if source is not None and id(source) not in materials:
        materials[id(source)] = _material(source)
    uv = getattr(visual, "uv", None)
    return {"material": materials.get(id(source)), "colors": getattr(visual, "vertex_attributes", {}).get("color"),
            "uv": np.asarray(uv)[:, :2] if uv is not None and len(uv) else None}


def _geometry(mesh: Any) -> dict[str, Any]:
    if hasattr(mesh, "entities"):  # a path, of curves in the plane or in space
        curves = [np.asarray(entity.discrete(mesh.vertices)) for entity in mesh.entities]
        ends = np.concatenate([np.repeat(curve, 2, axis=0)[1:-1] for curve in curves] or [np.empty((0, 3))])
        return {"vertices": np.pad(ends, ((0, 0), (0, 3 - ends.shape[1]))),
                "faces": np.arange(len(ends)).reshape(-1, 2)}
    # Asking for normals that it does not hold would make trimesh smooth every edge.
    normals = mesh.vertex_normals if "vertex_normals" in getattr(mesh, "_cache", ()) else None
    return {"vertices": mesh.vertices, "faces": getattr(mesh, "faces", None), "normals": normals}


def mesh_keywords(mesh: Any, given: dict[str, Any], materials: dict[int, Material]) -> dict[str, Any]:
    """What `Mesh` takes; `given` overrules. Meshes that share `materials` share their textures."""
    chosen = {name: value for name, value in given.items() if value is not None and name != "vertices"}
    looks = {} if hasattr(mesh, "entities") else _looks(mesh, materials)
    if chosen.keys() & {"colors", "face_colors", "material"}:
        looks = {"uv": looks.get("uv")}
    return {**dict.fromkeys(given), **_geometry(mesh), **looks, **chosen}
