"""Scenes: trees of nodes, whose leaves are meshes and loaded files.

For a call, a tree becomes a flat list, which C turns into draws. That list is kept until any scene
changes its shape. The transforms are gathered anew each time, so they may be edited in place.
"""

from __future__ import annotations

import ctypes
import operator
import os
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays, _keywords, _trimesh
from ._keywords import is_path
from ._material import Material
from ._mesh import Mesh
from ._model import Model
from ._native import LARGEST_INT32, Handle, call, library
from ._turns import in_turn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Array

_edition = object()  # replaced after every change to the shape of a tree


def _note_change() -> None:
    global _edition
    _edition = object()


class Node:
    """One placement of a mesh or of a scene. `Scene.add` makes it, and its properties may be set."""

    def __init__(self, content: Mesh | Scene | Model, transform: ArrayLike | None, segment: int | None,
                 name: str) -> None:
        self._content, self._transform, self._visible = content, _arrays.transform(transform), True
        self.segment, self.name = segment, name

    @property
    def content(self) -> Mesh | Scene | None:
        """What it places. None for the one node of a loaded scene, which places the file."""
        return None if isinstance(self._content, Model) else self._content

    @property
    def transform(self) -> Array:
        """4x4, from its content's space to its scene's."""
        return self._transform

    @transform.setter
    def transform(self, matrix: ArrayLike | None) -> None:
        self._transform = _arrays.transform(matrix)

    @property
    def segment(self) -> int | None:
        """What `segments` holds wherever it shows. With None its segments are numbered in their order."""
        return self._segment

    @segment.setter
    def segment(self, number: int | None) -> None:
        if number is not None and not 0 <= operator.index(number) <= LARGEST_INT32:
            raise ValueError(f"segment must be from 0 to {LARGEST_INT32}, not {number}")
        self._segment = None if number is None else operator.index(number)
        _note_change()

    @property
    def visible(self) -> bool:
        """A hidden node keeps its numbers, so the ids and segments of the others stay as they are."""
        return self._visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._visible = bool(visible)
        _note_change()

    def __repr__(self) -> str:
        return f"<guardband.Node {self.name!r} of {self.content or 'a file'}>"


class Layout:
    """A tree as a list of py_node, parents first. It keeps alive all that the list points to."""

    _NODE = struct.Struct("PPPiii0P")

    def __init__(self, scene: Scene) -> None:
        self.edition = _edition
        self._used: dict[int, object] = {}  # for each mesh and model, what the list points to
        self.animated: set[Model] = set()
        self._nodes: list[Node] = []
        self._rows: list[bytes] = []
        self._faces = self._segments = 0
        self._labels: list[tuple[int, int, int]] = []
        self._add_scene(scene, -1, True)
        self._packed = b"".join(self._rows)
        self._relabelling = self._label_table()

    def _add_scene(self, scene: Scene, parent: int, visible: bool) -> None:
        for node in scene._nodes[:]:
            first, label = self._segments, node._segment
            self._add_node(node, parent, visible and node._visible)
            if label is not None:
                self._labels.append((first, self._segments, label))

    def _add_node(self, node: Node, parent: int, visible: bool) -> None:
        content, file, mesh, origin, faces, segments = node._content, 0, 0, 0, 0, 0
        if isinstance(content, Model):
            self._used[id(content)] = content.handle
            file, faces, segments = content.handle.value or 0, content.face_count, content.segment_count
            if content.is_animated:
                self.animated.add(content)
        elif isinstance(content, Mesh):
            self._used[id(content)] = content._handle, content._origin
            mesh, origin = content._handle.value or 0, ctypes.addressof(content._origin)
            faces, segments = content._face_count, 1
        if max(self._faces + faces, self._segments + segments) > LARGEST_INT32:
            raise ValueError(f"the scene has over {LARGEST_INT32} faces or segments")
        self._nodes.append(node)
        self._rows.append(self._NODE.pack(file * visible, mesh * visible, origin, parent, self._faces, self._segments))
        self._faces, self._segments = self._faces + faces, self._segments + segments
        if isinstance(content, Scene):
            self._add_scene(content, len(self._nodes) - 1, visible)

    def _label_table(self) -> Array | None:
        """For each segment as it is drawn, the one to report. The last entry serves -1."""
        if not self._labels:
            return None
        table = np.arange(self._segments + 1, dtype=np.int32)
        table[-1] = -1
        for first, end, label in self._labels:  # an outer node comes after those within it
            table[first:end] = label
        return table

    def relabel(self, segments: Array) -> None:
        """Gives the nodes that have a `segment` that number, in place."""
        if self._relabelling is not None:
            segments[...] = self._relabelling[segments]

    def visit(self, work: Callable[[Handle], None], poses: bool = False) -> None:
        """Gives `work` a py_world of the nodes as they stand, which no other thread disturbs. Its
        files are at rest, unless `poses` says that `work` will see to their poses."""
        def attempt(held: set[Model]) -> bool:
            if any(model.is_posed for model in self.animated - held):
                return False  # by another thread, while this one waited
            for model in held:
                if poses:
                    model.is_posed = True
                else:
                    model.rest()
            work(self._world())
            return True

        held = {model for model in self.animated if poses or model.is_posed}
        if not in_turn(self._used.keys(), set(map(id, held)), lambda: attempt(held)):
            in_turn(self._used.keys(), set(map(id, self.animated)), lambda: attempt(self.animated))

    def _world(self) -> Handle:
        transforms = b"".join([node._transform.tobytes() for node in self._nodes])
        if len(transforms) != 16 * 8 * len(self._nodes):
            raise ValueError("a node's transform was resized")
        world = Handle(library.py_world_destroy)
        world.uses = self
        call(library.py_world_create, self._packed, transforms, len(self._nodes), world, bad_file=ValueError)
        return world


class Scene:
    """What is drawn. It starts empty, or with the things that it is given, as `add` takes them.

    Faces and segments are numbered on from node to node, in the order that they were added. A mesh
    is one segment, and a file has those that `guardband info` lists. Unless `up` is given, the first
    file says which way is up.
    """

    def __init__(self, *things: Mesh | Scene | str | os.PathLike[str] | Any) -> None:
        self._nodes: list[Node] = []
        self._layout: Layout | None = None
        for thing in things:
            self.add(thing)

    def add(self, thing: Mesh | Scene | str | os.PathLike[str] | Any, transform: ArrayLike | None = None,
            segment: int | None = None, name: str = "") -> Node:
        """Places a `Mesh`, a `Scene`, a file, or a mesh or scene of trimesh's.

        A `Mesh` or `Scene` is shared and not copied, so placing it many times costs little, and its
        later changes show. `transform` is 4x4, with the translation in its last column.
        """
        thing = Mesh(thing) if _trimesh.is_mesh(thing) else thing
        content: Mesh | Scene = thing if isinstance(thing, Mesh) else as_scene(thing)
        if isinstance(content, Scene) and content._holds(self, set()):
            raise ValueError("a scene cannot hold itself")
        return self._append(Node(content, transform, segment, name))

    def _append(self, node: Node) -> Node:
        self._nodes.append(node)
        _note_change()
        return node

    def _holds(self, scene: Scene, seen: set[int]) -> bool:
        if id(self) in seen:
            return False
        seen.add(id(self))
        return self is scene or any(isinstance(node._content, Scene) and node._content._holds(scene, seen)
                                    for node in self._nodes)

    def remove(self, node: Node) -> None:
        """The faces and segments of the nodes after it move up."""
        try:
            self._nodes.remove(node)
        except ValueError:
            raise ValueError(f"{node!r} is not a node of this scene") from None
        self._layout = None
        _note_change()

    @property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(self._nodes)

    @property
    def segment_names(self) -> list[str]:
        """For each segment in its order: a file's object and group, or else the node's name."""
        return list(self._segment_names(""))

    def _segment_names(self, outer: str) -> Iterator[str]:
        for node in self.nodes:
            if isinstance(node._content, Scene):
                yield from node._content._segment_names(node.name or outer)
            else:
                own = node._content.segment_names() if isinstance(node._content, Model) else [""]
                yield from (name or node.name or outer for name in own)

    @property
    def bounds(self) -> Array | None:
        """(2, 3): the least and the greatest coordinates of all that is drawn. None if nothing is."""
        box = (ctypes.c_double * 6)()
        self._flattened().visit(lambda world: call(library.py_world_bounds, world, box))
        return np.array(box[:]).reshape(2, 3) if box[0] <= box[3] else None

    @property
    def animations(self) -> dict[str, float]:
        """The seconds that each animation of its files lasts, by what `animation=` calls it."""
        lengths: dict[str, float] = {}
        for model in self._flattened().animated:
            for name, seconds in model.animations():
                lengths[name] = max(seconds, lengths.get(name, 0))
        return lengths

    def _flattened(self) -> Layout:
        layout = self._layout
        if layout is None or layout.edition is not _edition:
            layout = self._layout = Layout(self)
        return layout

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_nodes": self._nodes[:], "_layout": None}

    def __repr__(self) -> str:
        return f"<guardband.Scene of {len(self._nodes)} node{'s' * (len(self._nodes) != 1)}>"


def _from_trimesh(source: Any) -> Scene:
    scene, meshes = Scene(), {}
    materials: dict[int, Material] = {}
    for name, geometry, transform in _trimesh.placements(source):
        if id(geometry) not in meshes:
            meshes[id(geometry)] = Mesh(**_trimesh.mesh_keywords(geometry, {}, materials))
        scene.add(meshes[id(geometry)], transform, name=name)
    return scene


def as_scene(thing: Any) -> Scene:
    if isinstance(thing, Scene):
        return thing
    if is_path(thing):
        return load(thing)
    if isinstance(thing, Mesh):
        return Scene(thing)
    if _trimesh.is_scene(thing):
        return _from_trimesh(thing)
    if _trimesh.is_mesh(thing):
        return Scene(Mesh(thing))
    raise TypeError(f"expected a Scene, a Mesh, a path, or a mesh or scene of trimesh's, not {type(thing).__name__}")


def _normalized(scene: Scene) -> Scene:
    whole, bounds = Scene(), scene.bounds
    node = whole.add(scene)
    if bounds is not None:
        node.transform[:3, 3] = -bounds.mean(axis=0)
        node.transform[:3] /= (bounds[1] - bounds[0]).max() or 1  # a single point is only moved
    return whole


def load(source: str | bytes | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Any, **options: Any) -> Scene:
    """Reads a model in any format that the command reads. A list of paths gives one scene, as --together does.

    The keywords are the command's options for reading, such as `normalize=True` and `max_triangles=10**6`.
    A missing file raises FileNotFoundError, and any other bad file `LoadError`. Each fault that was
    got around gives a `LoadWarning`.

    It also takes whatever else `Scene.add` does, and then `normalize` is its only keyword.
    """
    words = _keywords.words_of(options, _keywords.LOADING, "load()")
    if not is_path(source) and not isinstance(source, (list, tuple)):
        if others := [name for name, value in options.items() if value is not None and name != "normalize"]:
            raise TypeError(f"load() takes {others[0]!r} only with a path")
        return _normalized(as_scene(source)) if options.get("normalize") else as_scene(source)
    listed = source if isinstance(source, (list, tuple)) else [source]
    paths = [_keywords.existing_path(path, "the model") for path in listed]
    if not paths:
        raise ValueError("load() was given no path")
    if len(paths) > 1 and options.get("together") is not None and not options["together"]:
        raise ValueError("load() gives one scene, so several paths are always together")
    model = Model(paths, words)
    model.warn_of_faults()
    scene = Scene()
    scene._append(Node(model, None, None, ""))
    return scene
