"""Keywords become the words of a command line, which the command's own parser then reads. Their
names come from its table of options, so this file knows kinds of values and no single option."""

from __future__ import annotations

import difflib
import errno
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _arrays
from ._environment import Environment
from ._native import Handle, Keyword, as_keywords, call, library


class Option(NamedTuple):
    flag: bytes
    use: str  # see py_keyword in binding.h
    form: str
    help: str


def _read_table() -> dict[str, Option]:
    options: dict[str, Option] = {}
    row = Keyword()
    while library.py_keyword_at(len(options), row):
        options[as_keywords(row.flag.decode())] = Option(
            row.flag, row.use.decode(), row.form.decode(), as_keywords(row.help.decode()))
    return options


OPTIONS = _read_table()
LOADING = frozenset({"load", "renderer"})
DRAWING = frozenset({"view", "call", "renderer"})


def keywords() -> dict[str, str]:
    """Every keyword of `load`, `render` and `render_many`, with a line about it."""
    return {name: option.help for name, option in OPTIONS.items() if option.use != "command"}


def _refusal(name: object, where: str) -> TypeError:
    if name == "outputs":
        return TypeError(f"{where} does not take 'outputs': give it to render() or render_many() itself")
    if not isinstance(name, str) or name not in OPTIONS:
        near = difflib.get_close_matches(str(name), [*keywords(), "outputs"], 1)
        hint = f"did you mean {near[0]!r}?" if near else "guardband.keywords() lists them"
        return TypeError(f"{where} has no keyword {name!r}; {hint}")
    hint = {
        "load": "give it to load()",
        "view": "give it to render()",
        "command": "it is the command's own; for arrays, name them in `outputs`",
    }.get(OPTIONS[name].use, "give it to render() or render_many() itself")
    return TypeError(f"{where} does not take {name!r}: {hint}")


def take_loading(options: dict[str, object]) -> dict[str, object]:
    """Moves the keywords that only `load` takes out of `options`."""
    return {name: options.pop(name) for name in list(options) if name in OPTIONS and OPTIONS[name].use == "load"}


def is_path(thing: object) -> bool:
    return isinstance(thing, (str, bytes, os.PathLike))


def path_bytes(path: object, name: str) -> bytes:
    """Absolute, so that it outlasts a change of folder, and so that "-" is a file like any other."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError(f"{name} holds a null character")
    return encoded if os.path.isabs(encoded) else os.path.join(os.getcwdb(), encoded)


def existing_path(path: Any, name: str) -> bytes:
    encoded = path_bytes(path, name)
    try:
        os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path)) from None
    except OSError:
        pass  # whoever opens it says what is wrong
    return encoded


def _number_text(number: float) -> str:
    """repr gives the digits that read back to the same double."""
    return repr(number).removesuffix(".0")


def _list_text(array: _arrays.Array, name: str) -> str:
    shape = array.squeeze().shape
    if len(shape) > 1 and shape not in ((3, 3), (3, 4), (4, 4)):
        raise ValueError(f"{name} cannot have the shape {array.shape}")
    return ",".join(map(_number_text, array.astype(np.float64).ravel().tolist()))


def _texts(name: str, form: str, value: object) -> list[str]:
    """One for each time that the option would stand on a command line."""
    if isinstance(value, str):
        return [value]
    if isinstance(value, (bool, np.bool_)):
        return ["on" if value else "off"]
    if isinstance(value, (int, np.integer)):
        return [str(value)]
    if isinstance(value, (float, np.floating)):
        return [_number_text(float(value))]
    if isinstance(value, (list, tuple, set, frozenset)) and all(isinstance(word, str) for word in value):
        return list(value) if form == "planes" else [",".join(value)]
    array = _arrays.numbers(value, name)
    if form == "planes" and array.ndim == 2:
        return [_list_text(plane, name) for plane in array]
    return [_list_text(array, name)]


def _camera_json(camera: object, name: str) -> bytes:
    """From a `Camera`, or from what json.load makes of a camera's file."""
    keys = camera if isinstance(camera, Mapping) else getattr(camera, "__dict__", {})
    if "projection" not in keys:
        raise TypeError(f"{name} must be a path or a frame's camera, not {type(camera).__name__}")
    return json.dumps({key: value for key, value in keys.items() if key != "_records"},
                      default=lambda array: _arrays.numbers(array, name).tolist()).encode()


def _values(name: str, form: str, value: object) -> list[bytes]:
    if form == "camera" and not is_path(value):
        return [_camera_json(value, name)]
    if form == "environment" and not is_path(value):
        if not isinstance(value, Environment):
            raise TypeError(f"{name} must be a path or an Environment, not {type(value).__name__}")
        return [value._name]
    if form in ("path", "camera", "environment"):
        return [existing_path(value, name)]
    texts = _texts(name, form, value)
    if any("\0" in text for text in texts):
        raise ValueError(f"{name} holds a null character")
    return [os.fsencode(text) for text in texts]


def words_of(options: Mapping[str, object], uses: Iterable[str], where: str) -> list[bytes]:
    """None stands for a keyword that was not given."""
    words = []
    for name, value in options.items():
        option = OPTIONS.get(name)
        if option is None or option.use not in uses:
            raise _refusal(name, where)
        if value is not None:
            words += [option.flag + b"=" + text for text in _values(name, option.form, value)]
    # Keywords have no order, so edges=False must not undo wireframe=True, as a later word would.
    return sorted(words, key=lambda word: not word.endswith(b"=off"))


def _line_of(view: object, index: int, unchanged: bytes) -> bytes:
    if not isinstance(view, Mapping):
        raise TypeError(f"views[{index}] must be a dict of keywords, not {type(view).__name__}")
    words = words_of(view, ("view",), f"views[{index}]") or [unchanged]
    line = b" ".join(b"'" + word.replace(b"'", b"'\"'\"'") + b"'" for word in words)
    if b"\n" in line or b"\r" in line:
        raise ValueError(f"views[{index}] holds a line end")
    return line


def views_file(views: Iterable[object], words: list[bytes]) -> bytes:
    """The text of a views file. An empty line would be no view, so an empty dict repeats a setting."""
    unchanged = next((word for word in words if word.startswith(b"--pose-axes=")), b"--pose-axes=opencv")
    return b"\n".join(_line_of(view, index, unchanged) for index, view in enumerate(views))


def parse(words: list[bytes], views: bytes | None = None) -> Handle:
    """Gives a py_call."""
    parsed = Handle(library.py_call_destroy)
    packed = b"".join(word + b"\0" for word in words)
    call(library.py_call_create, packed, len(packed), views, parsed)
    return parsed
