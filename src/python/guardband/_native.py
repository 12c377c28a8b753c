"""The C library, through ctypes: it needs no Python headers, so one wheel serves every Python, and
it releases the GIL for every call. This file mirrors binding.h and the few public structs that are
read directly."""

from __future__ import annotations

import ctypes
import functools
import operator
import os
import re
from collections.abc import Callable, Generator, Sized
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path
from typing import Any, NoReturn

from ._errors import LoadError


def _open_library() -> ctypes.CDLL:
    """A wheel has spare copies of the codecs that it was linked with. The system's come first, since
    whichever is loaded also serves every module that is imported later."""
    folder = Path(__file__).parent
    spares = {path.name: path for path in folder.glob("spare/*.so*")}
    while True:
        try:
            return ctypes.CDLL(str(folder / "libguardband-python.so"))
        except OSError as error:
            missing = next((name for name in spares if name in str(error)), None)
            if missing is None:
                raise ImportError(f"guardband's library cannot be loaded: {error}") from None
            ctypes.CDLL(str(spares.pop(missing)))


library = _open_library()

# ---- Structs


class Error(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1020)]


class SceneInfo(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        *((name, c_uint64) for name in ("vertices", "faces", "triangles", "lines", "points")),
        *((name, c_uint32) for name in ("materials", "textures", "segments", "notes", "files")),
    ]


class Note(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("kind", c_char_p), ("warning", c_bool), ("message", c_char_p),
                ("file", c_char_p), ("line", c_uint64), ("count", c_uint64)]


class Keyword(ctypes.Structure):
    _fields_ = [("flag", c_char_p), ("use", c_char_p), ("form", c_char_p), ("help", ctypes.c_char * 512)]


class Plan(ctypes.Structure):
    _fields_ = [("view_count", c_size_t), ("environments", POINTER(c_void_p)), ("width", c_uint32),
                ("height", c_uint32), ("threads", c_uint32), ("isa", c_int), ("traces", c_bool), ("poses", c_bool),
                ("has_environments", c_bool), ("remarks", ctypes.c_char * 512)]


class Arrays(ctypes.Structure):
    _fields_ = [
        *((name, c_void_p) for name in ("positions", "normals", "uv", "colors", "indices", "color_indices",
                                        "face_ids", "edge_flags")),
        ("index_count", c_size_t),
        *((name, c_uint32) for name in ("vertex_count", "color_count", "color_components", "corners")),
    ]


class Map(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("texture", c_void_p), ("wrap", c_int * 2), ("nearest", c_bool),
                ("transform", ctypes.c_float * 6)]


# ---- Functions

KeepGoing = ctypes.CFUNCTYPE(c_bool)
LineWriter = ctypes.CFUNCTYPE(None, c_char_p)
_ERROR, _OUT = POINTER(Error), POINTER(c_void_p)

for _name, _result, _arguments in (
    ("gb_cpu_count", c_uint32, []),
    ("gb_environment_destroy", None, [c_void_p]),
    ("gb_mesh_destroy", None, [c_void_p]),
    ("gb_scene_animation_duration", c_double, [c_void_p, c_uint32]),
    ("gb_scene_animation_name", c_char_p, [c_void_p, c_uint32]),
    ("gb_scene_destroy", None, [c_void_p]),
    ("gb_scene_file", c_char_p, [c_void_p, c_uint32]),
    ("gb_scene_get_info", POINTER(SceneInfo), [c_void_p]),
    ("gb_scene_group_name", c_char_p, [c_void_p, c_uint32]),
    ("gb_scene_note", POINTER(Note), [c_void_p, c_uint32]),
    ("gb_scene_object_name", c_char_p, [c_void_p, c_uint32]),
    ("gb_texture_destroy", None, [c_void_p]),
    ("py_version", c_char_p, []),
    ("py_keyword_at", c_bool, [c_size_t, POINTER(Keyword)]),
    ("py_call_create", c_int, [c_char_p, c_size_t, c_char_p, _OUT, _ERROR]),
    ("py_call_destroy", None, [c_void_p]),
    ("py_call_environment", c_char_p, [c_void_p, c_size_t]),
    ("py_load", c_int, [POINTER(c_char_p), c_size_t, c_void_p, KeepGoing, _OUT, _ERROR]),
    ("py_texture_create", c_int, [c_void_p, c_uint32, c_uint32, c_uint32, _OUT, _ERROR]),
    ("py_environment_create", c_int, [c_void_p, c_uint32, c_uint32, _OUT, _ERROR]),
    ("py_environment_load", c_int, [c_char_p, _OUT, _ERROR]),
    ("py_material_number_at", c_char_p, [c_size_t, POINTER(c_uint32)]),
    ("py_material_map_at", c_char_p, [c_size_t]),
    ("py_material_create", c_int, [c_void_p, POINTER(Map), c_uint32, c_uint32, c_int, _OUT, _ERROR]),
    ("py_material_destroy", None, [c_void_p]),
    ("py_mesh_create", c_int, [POINTER(Arrays), c_void_p, KeepGoing, _OUT, _ERROR]),
    ("py_mesh_update", c_int, [c_void_p, POINTER(Arrays), _ERROR]),
    ("py_world_create", c_int, [c_char_p, c_char_p, c_size_t, _OUT, _ERROR]),
    ("py_world_bounds", c_int, [c_void_p, c_double * 6, _ERROR]),
    ("py_world_destroy", None, [c_void_p]),
    ("py_rest", c_int, [c_void_p, _ERROR]),
    ("py_plan_call", c_int, [c_void_p, POINTER(Plan), _ERROR]),
    ("py_engine_create", c_int, [c_uint32, c_int, _OUT, _ERROR]),
    ("py_engine_destroy", None, [c_void_p]),
    ("py_draw", c_int, [c_void_p, c_void_p, c_void_p, POINTER(Plan), c_size_t, _OUT, c_void_p, KeepGoing,
                        LineWriter, _ERROR]),
    ("py_save_picture", c_int, [c_char_p, c_void_p, c_uint32, c_uint32, c_bool, _ERROR]),
    ("py_save_camera", c_int, [c_char_p, c_char_p, _ERROR]),
):
    _function = getattr(library, _name)
    _function.restype, _function.argtypes = _result, _arguments

version: str = library.py_version().decode()
LARGEST_INT32 = 2**31 - 1


class Handle(c_void_p):
    """Owns what a C function stores in it. It exists before the call, so no interruption can come
    between making a thing and owning it."""

    _destroy: Callable[[], object] = int  # which does nothing

    def __init__(self, destroy: Callable[[c_void_p], None]) -> None:
        super().__init__()
        self._destroy = functools.partial(destroy, c_void_p.from_address(ctypes.addressof(self)))
        self.uses: object = None  # what the thing points to, which must last as long

    # Python drops what a __del__ raises, so a Ctrl+C would be lost if its handler ran there. Handlers
    # run only between Python's own instructions, and this has none.
    __del__ = property(operator.attrgetter("_destroy"))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a pointer into the library cannot be copied")


# ---- Calls that can fail

_ARGUMENT, _MEMORY = 1, 2


def as_keywords(text: str) -> str:
    """The library's messages name the command's flags."""
    return re.sub(r"(?<![\w'/.-])--([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), text)


def _exception(error: Error, bad_file: type[Exception]) -> Exception:
    message = os.fsdecode(error.message)
    if error.status == _ARGUMENT:
        message = re.sub(r"^views:(\d+):", lambda line: f"views[{int(line[1]) - 1}]:", message)
        return ValueError(as_keywords(message))
    return MemoryError(message) if error.status == _MEMORY else bad_file(message)


def call(function: Any, *arguments: object, bad_file: type[Exception] = LoadError) -> None:
    """Calls a function whose last parameter is a gb_error, and raises what that tells."""
    error = Error()
    if function(*arguments, error):
        raise _exception(error, bad_file)


class Interruptible:
    """Lets Ctrl+C end a call into C, in `with Interruptible() as keep_going`.

    Python runs signal handlers only between its own instructions, so a long call asks `keep_going`
    now and then. What a handler raises there must not escape, because ctypes would drop it. A
    function could be interrupted before it reaches its `try`; a generator already waits inside.

    The call also ends once another thread has added to `failures`.
    """

    def __init__(self, failures: Sized = ()) -> None:
        self._caught: list[BaseException] = []
        self._answers = self._answer(self._caught, failures)
        next(self._answers)

    @staticmethod
    def _answer(caught: list[BaseException], failures: Sized) -> Generator[bool, None, None]:
        try:
            yield True
            while not failures:
                yield True
        except GeneratorExit:
            return
        except BaseException as error:
            caught.append(error)
        yield False

    def __enter__(self) -> Any:
        return KeepGoing(self._answers.__next__)

    def __exit__(self, *_: object) -> None:
        try:
            self._answers.close()  # now, for a Ctrl+C in a finalizer would be lost
        except RuntimeError:  # it caught one instead of closing
            pass
        if self._caught:
            raise self._caught.pop() from None
