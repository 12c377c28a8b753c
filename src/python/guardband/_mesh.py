"""Meshes from arrays. A mesh keeps its own copies of them, for updates and for pickling."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _arrays, _trimesh
from ._material import Material
from ._native import LARGEST_INT32, Arrays, Handle, Interruptible, call, library
from ._turns import in_turn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Array


class _Faces(NamedTuple):
    total: int  # as the caller counts them
    corners: int  # of each primitive: 3, 2 or 1
    indices: Array | None = None
    face_ids: Array | None = None  # with polygons: the one that each triangle is of
    edge_flags: Array | None = None


def _fans(corners: Array, lengths: Array) -> _Faces:
    """Cuts polygons, whose corners come one after another, into fans about their first."""
    triangles = lengths - 2
    face = np.repeat(np.arange(len(lengths)), triangles)
    step = np.arange(len(face)) - (np.cumsum(triangles) - triangles)[face]
    first = (np.cumsum(lengths) - lengths)[face]
    indices = corners[np.stack([first, first + step + 1, first + step + 2], axis=1)]
    edges = (step == 0) * 1 + 2 + (step == triangles[face] - 1) * 4
    return _Faces(len(lengths), 3, np.ascontiguousarray(indices), face.astype(np.int32), edges.astype(np.uint8))


def _read_faces(faces: Any, vertex_count: int) -> _Faces:
    if faces is None:
        return _Faces(vertex_count, 1)
    faces = list(faces) if _arrays.is_ragged(faces) else faces
    if isinstance(faces, (list, tuple)) and all(isinstance(face, (list, tuple, np.ndarray)) for face in faces):
        lengths = np.array([len(face) for face in faces], np.int64)
        if len(lengths) and 3 <= lengths.min() < lengths.max():
            corners = _arrays.numbers([index for face in faces for index in face], "faces")
            if corners.ndim == 1:
                return _fans(_arrays.indices(corners, "faces", vertex_count), lengths)
    array = _arrays.numbers(faces, "faces")
    if array.ndim == 1 and array.size % 3 == 0:
        array = array.reshape(-1, 3)
    if array.ndim != 2 or not array.shape[1]:
        raise ValueError(f"faces must have the shape (F, corners), not {array.shape}")
    indices = _arrays.indices(array, "faces", vertex_count)
    count, width = indices.shape
    return _Faces(count, width, indices) if width <= 3 else _fans(indices.ravel(), np.full(count, width))


def _read_colors(colors: object, name: str, count: int) -> Array:
    array = _arrays.fractions(colors, name)
    if array.shape in ((3,), (4,)):
        array = np.tile(array, (count, 1))
    return _counted(_arrays.rows(array, name, 3, 4), name, count)


def _counted(array: Array, name: str, count: int) -> Array:
    if len(array) != count:
        raise ValueError(f"{name} must have {count} rows, not {len(array)}")
    return array


def _smooth_normals(vertices: Array, triangles: Array) -> Array:
    """At each vertex, the sum of its triangles' normals, each as long as its triangle is large."""
    with np.errstate(all="ignore"):
        a, b, c = (vertices[triangles[:, corner]].astype(np.float64) for corner in range(3))
        of_corners = np.repeat(np.nan_to_num(np.cross(b - a, c - a)), 3, axis=0)
        sums = np.stack([np.bincount(triangles.ravel(), axis, len(vertices)) for axis in of_corners.T], axis=1)
        return np.array(sums / np.maximum(np.abs(sums).max(axis=1, keepdims=True), 1e-300), np.float32)


class Mesh:
    """Triangles, lines or points, which any number of nodes may place. The arrays are copied.

    vertices: (N, 3); or a mesh of trimesh's, which brings its faces, colours and material.
    faces: indices: (F, 3) for triangles, wider or ragged for convex polygons, (F, 2) for lines.
        Without them the vertices are points.
    normals: (N, 3). Without them each triangle is flat, unless `smooth` has them worked out.
    colors: (N, 3 or 4), or one for all. face_colors: the same for each face.
    uv: (N, 2), with v = 1 at the top of a texture.

    Colours count to 255 if they are uint8 or any reaches 2, and otherwise to 1.
    """

    def __init__(self, vertices: ArrayLike | Any, faces: ArrayLike | None = None, *,
                 normals: ArrayLike | None = None, colors: ArrayLike | None = None, uv: ArrayLike | None = None,
                 material: Material | None = None, face_colors: ArrayLike | None = None,
                 smooth: bool = False) -> None:
        given: dict[str, Any] = {"vertices": vertices, "faces": faces, "normals": normals, "colors": colors,
                                 "uv": uv, "material": material, "face_colors": face_colors}
        if _trimesh.is_mesh(vertices):
            given = _trimesh.mesh_keywords(vertices, given, {})
        if not isinstance(given["material"], (Material, type(None))):
            raise TypeError(f"material must be a Material, not {type(given['material']).__name__}")
        if given["colors"] is not None and given["face_colors"] is not None:
            raise ValueError("a mesh has colors or face_colors, not both")
        positions, origin = _arrays.positions(given.pop("vertices"))
        self._material: Material | None = given.pop("material")
        self._faces = _read_faces(given.pop("faces"), len(positions))
        self._smooth = bool(smooth) and normals is None
        self._values = self._read_values(positions, origin, given)
        self._create()

    def _read_values(self, positions: Array, origin: Array, given: dict[str, Any]) -> dict[str, Array]:
        values, count, faces = {"vertices": positions, "origin": origin}, len(positions), self._faces
        for name, width in (("normals", 3), ("uv", 2)):
            if given[name] is not None:
                values[name] = _counted(_arrays.rows(given[name], name, width), name, count)
        if self._smooth and faces.corners == 3 and faces.indices is not None:
            values["normals"] = _smooth_normals(positions, faces.indices)
        if given["colors"] is not None:
            values["colors"] = _read_colors(given["colors"], "colors", count)
        if given["face_colors"] is not None:
            values["face_colors"] = _read_colors(given["face_colors"], "face_colors", faces.total)
        return values

    def _describe(self, values: dict[str, Array]) -> Arrays:
        faces, colors = self._faces, values.get("colors", values.get("face_colors"))
        arrays = {"positions": values["vertices"], "normals": values.get("normals"), "uv": values.get("uv"),
                  "colors": colors, "indices": faces.indices, "color_indices": self._color_indices,
                  "face_ids": faces.face_ids, "edge_flags": faces.edge_flags}
        described = Arrays(vertex_count=len(values["vertices"]), corners=faces.corners,
                           index_count=0 if faces.indices is None else faces.indices.size,
                           **{name: array.ctypes.data for name, array in arrays.items() if array is not None})
        if colors is not None:
            described.color_count, described.color_components = colors.shape
        return described

    def _create(self) -> None:
        faces = self._faces
        if max(len(self._values["vertices"]), faces.total) >= LARGEST_INT32:
            raise ValueError(f"a mesh has fewer than {LARGEST_INT32} vertices and faces")
        self._color_indices = None
        if "face_colors" in self._values and faces.indices is not None:
            of_primitives = np.arange(faces.total) if faces.face_ids is None else faces.face_ids
            self._color_indices = np.repeat(of_primitives.astype(np.uint32), faces.corners)
        handle = Handle(library.gb_mesh_destroy)
        handle.uses = self._material._handle if self._material else None
        with Interruptible() as keep_going:
            call(library.py_mesh_create, self._describe(self._values), handle.uses, keep_going, handle,
                 bad_file=ValueError)
        self._handle, self._origin = handle, (ctypes.c_double * 3)(*self._values["origin"])

    def update(self, vertices: ArrayLike | None = None, *, normals: ArrayLike | None = None,
               colors: ArrayLike | None = None, uv: ArrayLike | None = None,
               face_colors: ArrayLike | None = None) -> None:
        """Replaces values that the mesh was made with by as many new ones, and keeps the rest.

        It is many times faster than a new mesh. It waits for the threads that are drawing this mesh,
        so each of their calls shows it wholly before or wholly after.
        """
        given = {"normals": normals, "colors": colors, "uv": uv, "face_colors": face_colors}
        old = self._values
        for name, value in given.items():
            if value is not None and (name not in old or (name == "normals" and self._smooth)):
                raise ValueError(f"the mesh was made without {name}, so it cannot update them")
        positions, origin = (old["vertices"], old["origin"]) if vertices is None else _arrays.positions(vertices)
        new = self._read_values(_counted(positions, "vertices", len(old["vertices"])), origin, given)
        new = {name: array for name, array in new.items() if vertices is not None or given.get(name) is not None}
        for name, array in new.items():
            if array.shape != old[name].shape:
                raise ValueError(f"{name} must keep the shape {old[name].shape}, not {array.shape}")

        def replace() -> None:
            before, values = self._values, {**self._values, **new}
            described = self._describe(values)
            try:
                self._values = values  # first, because a Ctrl+C during the call is raised once it is done
                call(library.py_mesh_update, self._handle, described)
            except MemoryError:
                self._values = before
                raise
            finally:
                self._origin[:] = self._values["origin"].tolist()

        in_turn({id(self)}, {id(self)}, replace)

    @property
    def vertices(self) -> Array:
        """float64 (N, 3), to be read; `update` changes them."""
        values = self._values
        vertices: Array = values["vertices"] + values["origin"]
        vertices.flags.writeable = False
        return vertices

    @property
    def material(self) -> Material | None:
        return self._material

    @property
    def _face_count(self) -> int:
        return self._faces.total if self._faces.corners == 3 else 0

    def __getstate__(self) -> tuple[Any, ...]:
        return self._values, self._faces, self._material, self._smooth

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._values, self._faces, self._material, self._smooth = state
        self._create()

    def __repr__(self) -> str:
        kind = ("points", "lines", "faces")[self._faces.corners - 1]
        return f"<guardband.Mesh of {len(self._values['vertices'])} vertices and {self._faces.total} {kind}>"
