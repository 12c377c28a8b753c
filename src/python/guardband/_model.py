"""A loaded file. It cannot be taken apart again, so its pickle holds the bytes of its files, and the
other side loads those."""

from __future__ import annotations

import ctypes
import itertools
import os
import pickle
import stat
import tempfile
from collections.abc import Iterator
from typing import Any

from . import _keywords
from ._errors import LoadWarning, warn
from ._native import Handle, Interruptible, call, library

# Files up to this size in all are read at once, so that they may be deleted. Larger ones are read
# when they are pickled.
_KEPT_BYTES = 16 << 20

_PATH_FLAGS = {option.flag for option in _keywords.OPTIONS.values() if option.form == "path"}


def _stamp(path: bytes) -> tuple[int, int] | None:
    """None for what cannot be read twice, such as a pipe."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


def _contents(path: bytes) -> bytes | None:
    if _stamp(path) is None:
        return None
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return None


# The paths that were loaded, the words that they were loaded with, and the bytes of every file that was read.
_State = tuple[list[bytes], list[bytes], dict[bytes, bytes]]


class Model:
    """A gb_scene."""

    def __init__(self, paths: list[bytes], words: list[bytes]) -> None:
        self._load(paths, words)
        self._paths, self._words = paths, words
        read = itertools.takewhile(bool, (library.gb_scene_file(self.handle, i) for i in itertools.count()))
        self._stamps = {name: _stamp(name) for name in (*paths, *read)}
        self._files: dict[bytes, bytes] | None = None
        if sum(stamp[0] for stamp in self._stamps.values() if stamp) <= _KEPT_BYTES:
            self._files = self._read_files()

    def _load(self, paths: list[bytes], words: list[bytes]) -> None:
        parsed, handle = _keywords.parse(words), Handle(library.gb_scene_destroy)
        with Interruptible() as keep_going:
            call(library.py_load, (ctypes.c_char_p * len(paths))(*paths), len(paths), parsed, keep_going, handle)
        info = library.gb_scene_get_info(handle).contents
        self.handle, self.face_count, self.segment_count = handle, int(info.faces), int(info.segments)
        self._note_count = int(info.notes)
        self.is_animated = library.gb_scene_animation_name(handle, 0) is not None
        self.is_posed = False  # a call has left it so, which spares the next from undoing that

    def rest(self) -> None:
        call(library.py_rest, self.handle)
        self.is_posed = False

    def animations(self) -> Iterator[tuple[str, float]]:
        for index in itertools.count():
            name = library.gb_scene_animation_name(self.handle, index)
            if name is None:
                return
            yield name.decode(errors="replace") or str(index), library.gb_scene_animation_duration(self.handle, index)

    def warn_of_faults(self) -> None:
        for index in range(self._note_count):
            note = library.gb_scene_note(self.handle, index).contents
            if note.warning:
                place = os.fsdecode(note.file or self._paths[0]) + (f":{note.line}" if note.line else "")
                times = f" ({note.count} times)" if note.count > 1 else ""
                warn(f"{place}: {note.message.decode(errors='replace')}{times}", LoadWarning)

    def segment_names(self) -> Iterator[str]:
        for index in range(self.segment_count):
            names = (name_of(self.handle, index) for name_of in (library.gb_scene_object_name,
                                                                 library.gb_scene_group_name))
            yield b"/".join(name for name in names if name).decode(errors="replace")

    def _read_files(self) -> dict[bytes, bytes] | None:
        """None if they are no longer what was loaded."""
        files = {path: contents for path in self._stamps if (contents := _contents(path)) is not None}
        unchanged = all(_stamp(path) == stamp for path, stamp in self._stamps.items())
        return files if unchanged and all(path in files for path in self._paths) else None

    def __getstate__(self) -> _State:
        files = self._files or self._read_files()
        if files is None:
            raise pickle.PicklingError(f"{os.fsdecode(self._paths[0])} has changed or gone since it was loaded")
        return self._paths, self._words, files

    def __setstate__(self, state: _State) -> None:
        self._paths, self._words, self._files = state
        if all(_contents(path) == contents for path, contents in state[2].items()):
            self._load(self._paths, self._words)
            return
        with tempfile.TemporaryDirectory(prefix="guardband-") as folder:
            self._load(*_unpack(os.fsencode(folder), *state))

    def __deepcopy__(self, memo: dict[int, Any]) -> Model:
        return self  # nothing changes it for longer than a call


def _unpack(folder: bytes, paths: list[bytes], words: list[bytes],
            files: dict[bytes, bytes]) -> tuple[list[bytes], list[bytes]]:
    """Lays the files out under `folder` as they lay under the root. Gives the paths and words for there."""
    def moved(original: bytes) -> bytes:
        return folder + os.path.abspath(original)

    for name, contents in files.items():
        os.makedirs(os.path.dirname(moved(name)), exist_ok=True)
        with open(moved(name), "wb") as file:
            file.write(contents)
    pairs = (word.split(b"=", 1) for word in words)
    moved_words = [flag + b"=" + (moved(value) if flag in _PATH_FLAGS else value) for flag, value in pairs]
    return [moved(path) for path in paths], moved_words
