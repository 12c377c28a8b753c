"""Environments. Blurring one for every roughness takes longer than a frame, so they are kept from
call to call, where the command loads its own each time it runs."""

from __future__ import annotations

import functools
import itertools
import os
import weakref
from typing import TYPE_CHECKING, Any

from . import _arrays
from ._native import Handle, call, library

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Among a call's words an Environment goes by a name, as a file does.
_by_name: weakref.WeakValueDictionary[bytes, Environment] = weakref.WeakValueDictionary()
_numbers = itertools.count()


class Environment:
    """A panorama from an array, for the keyword `environment`, which also takes a file's path.

    pixels: (H, W, 3) of linear light, where 1 is white. Row 0 is straight up, and +x is in the middle.
    """

    def __init__(self, pixels: ArrayLike) -> None:
        array = _arrays.numbers(pixels, "an environment")
        if array.ndim != 3 or array.shape[2] not in (3, 4) or not array.size:
            raise ValueError(f"an environment must have the shape (H, W, 3), not {array.shape}")
        height, width, _ = array.shape
        self._pixels = _arrays.rows(array[..., :3].reshape(-1, 3), "an environment", 3).reshape(height, width, 3)
        self._handle = Handle(library.gb_environment_destroy)
        call(library.py_environment_create, self._pixels.ctypes.data, width, height, self._handle,
             bad_file=ValueError)
        self._name = b"<environment %d>" % next(_numbers)
        _by_name[self._name] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return Environment, (self._pixels,)

    def __repr__(self) -> str:
        return f"<guardband.Environment of {self._pixels.shape[1]}x{self._pixels.shape[0]} texels>"


@functools.lru_cache(maxsize=8)
def _loaded(path: bytes, edition: tuple[int, ...]) -> Handle:
    handle = Handle(library.gb_environment_destroy)
    call(library.py_environment_load, path, handle)
    return handle


def named(name: bytes) -> Handle:
    """The gb_environment that a view asks for."""
    if made := _by_name.get(name):
        return made._handle
    file = os.stat(name)
    return _loaded(name, (file.st_dev, file.st_ino, file.st_size, file.st_mtime_ns))
