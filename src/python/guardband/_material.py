"""Textures and materials. Neither changes once it is made, so meshes and threads share them freely."""

from __future__ import annotations

import ctypes
import difflib
import functools
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays
from ._native import Handle, Map, call, library

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_WRAPS = ("repeat", "clamp", "mirror")  # gb_wrap
_ALPHAS = ("cut", "blend", "ignore")  # gb_alpha_mode
_PHYSICAL, _SINGLE_SIDED, _UNLIT, _TINTED = 1, 2, 4, 32  # gb_material_flag


def _choice(value: object, name: str, words: tuple[str, ...]) -> int:
    if not isinstance(value, str) or value not in words:
        raise ValueError(f"{name} must be one of {', '.join(words)}, not {value!r}")
    return words.index(value)


class Texture:
    """A picture for a material, and how it is sampled. Many materials may share one.

    pixels: (H, W) or (H, W, 1 to 4), or an image of Pillow's. Row 0 is on top, where v = 1.
    wrap: "repeat", "clamp" or "mirror", or a pair of them for u and v.
    nearest: magnified texels are squares.
    transform: 2x3; the picture is sampled at transform @ (u, v, 1).
    """

    def __init__(self, pixels: ArrayLike, *, wrap: str | tuple[str, str] = "repeat", nearest: bool = False,
                 transform: ArrayLike = ((1, 0, 0), (0, 1, 0))) -> None:
        wraps = wrap if isinstance(wrap, (tuple, list)) and len(wrap) == 2 else (wrap, wrap)
        matrix = _arrays.rows(transform, "a texture's transform", 3)
        if len(matrix) != 2 or not np.isfinite(matrix).all():
            raise ValueError("a texture's transform must be 2x3 and finite")
        self._sampling = (tuple(_choice(word, "wrap", _WRAPS) for word in wraps), bool(nearest),
                          tuple(matrix.ravel().tolist()))
        self._keywords = {"wrap": wraps, "nearest": bool(nearest), "transform": matrix}
        self._pixels = _arrays.image(pixels, "a texture")
        self._handle = Handle(library.gb_texture_destroy)
        height, width, channels = self._pixels.shape
        call(library.py_texture_create, self._pixels.ctypes.data, width, height, channels, self._handle,
             bad_file=ValueError)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Texture, **self._keywords), (self._pixels,)

    def __repr__(self) -> str:
        return f"<guardband.Texture of {self._pixels.shape[1]}x{self._pixels.shape[0]} texels>"


def _read_names() -> tuple[dict[str, int], list[str]]:
    counts: dict[str, int] = {}
    count = ctypes.c_uint32()
    while name := library.py_material_number_at(len(counts), count):
        counts[name.decode()] = count.value
    maps: list[str] = []
    while name := library.py_material_map_at(len(maps)):
        maps.append(name.decode())
    return counts, maps


_NUMBERS, _MAPS = _read_names()

# A map multiplies its number, and these are below 1 by default.
_SHOWN_BY_MAP = ("emission", "metallic", "roughness", "clearcoat", "clearcoat_roughness", "sheen",
                 "sheen_roughness", "transmission", "anisotropy", "iridescence")


def _checked(name: str, value: Any) -> Any:
    if name in _MAPS:
        return value if isinstance(value, Texture) else Texture(_arrays.image(value, name))
    if name not in _NUMBERS:
        near = difflib.get_close_matches(name, [*_NUMBERS, *_MAPS, "texture"], 1)
        raise TypeError(f"Material has no keyword {name!r}" + (f"; did you mean {near[0]!r}?" if near else ""))
    array = _arrays.numbers(value, name).astype(np.float64).ravel()
    if array.size not in (1, _NUMBERS[name]) or np.isnan(array).any():
        raise ValueError(f"{name} must be {'a number' if _NUMBERS[name] == 1 else f'{_NUMBERS[name]} numbers'}")
    return array


def _packed(given: Mapping[str, Any]) -> _arrays.Array:
    """Every number in the library's order, with NaN for its default."""
    values = {name: 1 for name in _SHOWN_BY_MAP if f"{name}_map" in given} | dict(given)
    with np.errstate(over="ignore"):
        return np.concatenate([np.full(count, values.get(name, np.nan), np.float32)
                               for name, count in _NUMBERS.items()])


class Material:
    """How a surface looks. Only the "studio" shading reads more than its colour, texture and cut-outs.

    color: RGB, or RGBA whose alpha is the opacity, as a picture would hold it.
    texture: a picture or a `Texture`, which `color` multiplies if both are given.
    roughness, metallic, opacity: from 0 to 1. emission: linear light, where 1 is white.
    alpha: whether the alpha of the texture and of vertex colours will "cut", "blend" or be "ignore"d.
    physical: glTF's rules, by which `color` and vertex colours are linear and multiply the texture.
    single_sided: its back faces are culled, unless `cull` is given. unlit: it shows its plain colour.

    The other keywords are the numbers of gb_material in guardband/mesh.h, such as `clearcoat` and
    `ior`, and a picture for each gb_map_role, such as `normal_map` and `roughness_map`.
    """

    def __init__(self, color: ArrayLike | None = None, texture: ArrayLike | Texture | None = None, *,
                 roughness: float | None = None, metallic: float | None = None, opacity: float | None = None,
                 emission: ArrayLike | None = None, alpha: str = "cut", physical: bool = False,
                 single_sided: bool = False, unlit: bool = False, **more: ArrayLike | Texture | None) -> None:
        if texture is not None and more.get("color_map") is not None:
            raise TypeError("texture and color_map are the same thing")
        if color is not None:
            rgba = _arrays.fractions(color, "color").ravel()
            if rgba.size not in (1, 3, 4):
                raise ValueError(f"color must be 3 or 4 numbers, not {rgba.size}")
            color, opacity = rgba[:3], rgba[3] if rgba.size == 4 and opacity is None else opacity
        named: dict[str, Any] = {"color": color, "roughness": roughness, "metallic": metallic, "opacity": opacity,
                                 "emission": emission}
        named.update(more, color_map=more.get("color_map") if texture is None else texture)
        given = {name: _checked(name, value) for name, value in named.items() if value is not None}
        flags = _PHYSICAL * bool(physical) | _SINGLE_SIDED * bool(single_sided) | _UNLIT * bool(unlit)
        if "color_map" in given:
            flags |= _TINTED * ("color" in given)
            given.setdefault("color", np.ones(3))
        elif physical:
            given.setdefault("color", np.ones(3))
        self.__setstate__((given, flags, _choice(alpha, "alpha", _ALPHAS)))

    def __getstate__(self) -> tuple[dict[str, Any], int, int]:
        return self._state

    def __setstate__(self, state: tuple[dict[str, Any], int, int]) -> None:
        given, flags, alpha = state
        maps = [Map(name.encode(), given[name]._handle, *given[name]._sampling) for name in _MAPS if name in given]
        numbers = _packed(given)
        handle = Handle(library.py_material_destroy)
        call(library.py_material_create, numbers.ctypes.data, (Map * len(maps))(*maps), len(maps), flags, alpha,
             handle)
        # The textures last as long as any mesh that holds this handle.
        handle.uses = [given[name]._handle for name in _MAPS if name in given]
        self._state, self._handle = state, handle

    def __repr__(self) -> str:
        return f"<guardband.Material with {', '.join(self._state[0]) or 'the defaults'}>"
