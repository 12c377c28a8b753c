"""From whatever people have to the packed arrays that C reads. Each function checks all that C
would trust, and those that give a packed array give a copy, which no other thread can change."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]


def is_ragged(value: object) -> bool:
    """Whether it is an array of sequences, which is what numpy before 1.24 makes of rows that differ."""
    return (isinstance(value, np.ndarray) and value.dtype.kind == "O"
            and any(isinstance(item, (list, tuple, np.ndarray)) for item in value.flat))


def numbers(value: object, name: str) -> Array:
    """Any array of real numbers, or what numpy makes one of, such as a list or a tensor."""
    if hasattr(value, "detach") and hasattr(value, "cpu"):
        value = value.detach().cpu()
    try:
        array = np.asarray(value)
        if is_ragged(array):
            raise ValueError
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind == "O" and array.ndim and None not in array.ravel().tolist():
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    if array.dtype.kind not in "biuf":
        found = f"{array.dtype} values" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must be real numbers, not {found}")
    return array


def _shaped(array: Array, name: str, widths: tuple[int, ...]) -> Array:
    if array.ndim == 1 and array.size % widths[0] == 0:
        return array.reshape(-1, widths[0])
    if array.ndim != 2 or array.shape[1] not in widths:
        wanted = " or ".join(f"(N, {width})" for width in widths)
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def rows(value: object, name: str, *widths: int) -> Array:
    """float32, of the shape (N, one of the widths). A flat list is cut into rows of the first."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.array(_shaped(numbers(value, name), name, widths), np.float32, order="C")


def _box(points: Array) -> tuple[Array, Array] | None:
    """Of those that float32 can hold."""
    with np.errstate(over="ignore", invalid="ignore"):
        held = points[np.isfinite(points.astype(np.float32)).all(axis=1)].astype(np.float64)
    return (held.min(axis=0), held.max(axis=0)) if len(held) else None


def _is_far(low: Array, high: Array) -> bool:
    """Whether float32 would cost what lies in that box its detail. The readers of files have the same rule."""
    size, nearest = (high - low).max(), np.maximum(low, -high).max()
    return bool(nearest > (2 if nearest > 1 << 16 else 1024) * size)


def positions(value: object) -> tuple[Array, Array]:
    """Vertices as float32 rows, and the origin that they are counted from. That is zero unless they lie
    far from it, as survey data does."""
    array = _shaped(numbers(value, "vertices"), "vertices", (3,))
    # If a few are not far, all are not: more only bring a box nearer and make it larger.
    few = _box(array[:: len(array) // 16 + 1])
    box = _box(array) if few is None or _is_far(*few) else None
    if box is None or not _is_far(*box):
        return rows(array, "vertices", 3), np.zeros(3)
    # The origin has few bits, so that coordinates that were exact stay so.
    step = 2.0 ** math.frexp(max((box[1] - box[0]).max() / 16, np.abs(box).max() * 2.0**-23))[1]
    origin = np.round((box[0] + box[1]) / 2 / step) * step
    return rows(array - origin, "vertices", 3), origin


def _white(array: Array) -> int:
    """The value that stands for full brightness."""
    if array.dtype == np.uint8:
        return 255
    brightest = float(np.fmax.reduce(array, axis=None, initial=0))
    return 1 if brightest < 2 else 65535 if brightest > 255 and array.dtype.kind != "f" else 255


def fractions(value: object, name: str) -> Array:
    """Colours as float32 from 0 to 1."""
    array = numbers(value, name)
    scaled: Array = np.clip(np.nan_to_num(array.astype(np.float64)) / _white(array), 0, 1)
    return np.array(scaled, np.float32, order="C")


def image(value: Any, name: str) -> Array:
    """uint8, of the shape (height, width, 1 to 4). It also takes an image of Pillow's."""
    if isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} must be numbers, not a path; PIL.Image.open gives what will do")
    if hasattr(value, "getbands") and value.mode not in ("L", "LA", "RGB", "RGBA", "I", "I;16", "F"):
        value = value.convert("RGBA")
    array = numbers(value, name)
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4 or not array.size:
        raise ValueError(f"{name} must have the shape (H, W) or (H, W, 1 to 4), not {array.shape}")
    if array.dtype != np.uint8:
        array = np.rint(fractions(array, name) * 255)
    return np.array(array, np.uint8, order="C")


def indices(array: Array, name: str, vertex_count: int) -> Array:
    """uint32, each below the count."""
    if array.dtype.kind == "b":
        raise TypeError(f"{name} must be indices, not booleans")
    if array.dtype.kind == "f" and not np.array_equal(array, np.floor(array)):
        raise ValueError(f"{name} must be whole numbers")
    for index in (array.min(), array.max()) if array.size else ():
        if not 0 <= index.item() < vertex_count:
            raise ValueError(f"{name} holds the index {index}, and there are {vertex_count} vertices")
    return np.array(array, np.uint32, order="C")


def transform(value: object) -> Array:
    """float64, 4x4 and affine. None is the identity."""
    matrix = np.eye(4)
    if value is None:
        return matrix
    array = numbers(value, "transform")
    if array.shape not in ((4, 4), (3, 4), (16,), (12,)):
        raise ValueError(f"transform must have the shape (4, 4) or (3, 4), not {array.shape}")
    array = array.reshape(-1, 4)
    matrix[:3] = array[:3]
    if not np.isfinite(matrix).all():
        raise ValueError("transform is not finite")
    # An inverse leaves a little noise in the last row.
    if len(array) == 4 and not all(abs(a - b) <= 1e-5 for a, b in zip(array[3].tolist(), (0, 0, 0, 1))):
        raise ValueError("transform's last row is not 0, 0, 0, 1; if it holds the translation, transpose it")
    return matrix
