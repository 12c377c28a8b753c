"""Results: arrays that belong to the caller, and the camera that they were seen by."""

from __future__ import annotations

import os
import struct
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from . import _keywords
from ._native import call, library

if TYPE_CHECKING:
    from ._arrays import Array

# In the order of py_draw's buffers: the type, and the shape of one pixel.
OUTPUTS: dict[str, tuple[type, tuple[int, ...]]] = {
    "color": (np.uint8, (4,)), "depth": (np.float32, ()), "ids": (np.int32, ()), "normals": (np.float32, (3,)),
    "mask": (np.uint8, ()), "segments": (np.int32, ()), "overdraw": (np.int32, ()),
}

_COUNTS = ("submitted", "frustum_culled", "cone_culled", "occlusion_culled", "outcode_culled", "clipped_away",
           "facing_culled", "small_culled", "rasterized", "clipped")
_TIMES = ("traverse_ms", "transform_ms", "cull_ms", "clip_ms", "raster_ms", "ao_ms", "shade_ms", "frame_ms",
          "serial_ms")

# py_record, in binding.h.
RECORD = np.dtype([
    ("world_to_clip", "f8", (4, 4)), ("camera_to_world", "f8", (4, 4)), ("K", "f8", (3, 3)), ("up", "f8", (3,)),
    ("near", "f8"), ("far", "f8"), *((name, "u8") for name in _COUNTS), *((name, "f8") for name in _TIMES),
    ("projection", "i4"), ("width", "u4"), ("height", "u4"), ("is_transparent", "?"), ("has_stats", "?"),
], align=True)
_PROJECTIONS = ("perspective", "orthographic", "matrix")  # gb_projection


def _writable_path(path: object) -> bytes:
    encoded = _keywords.path_bytes(path, "the path")
    os.makedirs(os.path.dirname(encoded), exist_ok=True)
    return encoded


class Camera:
    """The keys of the command's --camera-json, in OpenCV's conventions: x right, y down, z forward.

    The keyword `camera_from` takes it, to draw another scene from the same place.

    For `Frames`, all but `width` and `height` gain a first axis. Where the camera was a bare `matrix`,
    `K`, `camera_to_world`, `near` and `far` are NaN.
    """

    version = 1
    projection: str | Any
    width: int
    height: int
    world_to_clip: Array
    K: Array
    camera_to_world: Array
    up: Array
    near: float | Any
    far: float | Any

    def __init__(self, records: Array) -> None:
        self._records = records
        self.projection = np.array(_PROJECTIONS)[records["projection"]].tolist()
        self.width, self.height = (int(records[name].max(initial=0)) for name in ("width", "height"))
        for name in ("world_to_clip", "K", "camera_to_world", "up", "near", "far"):
            setattr(self, name, records[name].copy() if records[name].ndim else float(records[name]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file of --camera-json."""
        if self._records.ndim:
            raise TypeError("this is the camera of many frames; save that of one")
        call(library.py_save_camera, _writable_path(path), self._records.tobytes(), bad_file=OSError)

    def __repr__(self) -> str:
        kind = f"of {len(self._records)} views" if self._records.ndim else self.projection
        return f"<guardband.Camera {kind}, {self.width}x{self.height}>"


def _png(rgba: Array) -> bytes:
    def chunk(content: bytes) -> bytes:
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    height, width, _ = rgba.shape
    rows = np.pad(rgba.reshape(height, -1), ((0, 0), (1, 0)))  # each starts with its filter, 0
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">II5B", width, height, 8, 6, 0, 0, 0))
            + chunk(b"IDAT" + zlib.compress(rows.tobytes(), 3)) + chunk(b"IEND"))


def _as_picture(name: str, array: Array) -> Array:
    """RGBA that shows an output to the eye."""
    if name == "color":
        return array
    if name == "normals":
        rgb = (array * 127.5 + 127.5) * array.any(axis=-1, keepdims=True)
    elif name in ("ids", "segments"):
        rgb = (array[..., None].astype(np.int64) + 1) * (97, 57, 151) % 256
    else:
        rgb = np.repeat(array[..., None] * (255 / max(float(np.abs(array).max()), 1e-30)), 3, axis=-1)
    return np.pad(np.clip(rgb, 0, 255).astype(np.uint8), ((0, 0), (0, 0), (0, 1)), constant_values=255)


class _Results:
    color: Array
    depth: Array
    ids: Array
    normals: Array
    mask: Array
    segments: Array
    overdraw: Array

    def __init__(self, arrays: dict[str, Array], records: Array) -> None:
        self.__dict__.update(arrays)
        self.outputs = tuple(arrays)
        self._records = records

    @property
    def camera(self) -> Camera:
        return Camera(self._records)

    @property
    def stats(self) -> dict[str, Any] | None:
        """With `stats=True`: what became of the triangles, and each stage's milliseconds."""
        if not self._records["has_stats"].all():
            return None
        return {name: self._records[name].tolist() for name in (*_COUNTS, *_TIMES)}

    if not TYPE_CHECKING:  # or any name would pass for an attribute

        def __getattr__(self, name: str) -> None:
            hint = f"; ask for it with outputs=(..., {name!r})" if name in OUTPUTS else ""
            raise AttributeError(f"this {type(self).__name__} has no {name!r}{hint}")


class Frame(_Results):
    """One view. It has the arrays that `outputs` named, with row 0 on top:

    color: uint8 (H, W, 4), sRGB with straight alpha.
    depth: float32 (H, W), the distance along the view axis; 0 where nothing is.
    ids, segments: int32 (H, W); -1 where nothing is. A line, a point or a cap has the id -2.
    normals: float32 (H, W, 3), in world space; 0 where nothing is.
    mask: uint8 (H, W), 255 where something is.
    overdraw: int32 (H, W), the triangles that cover each pixel's centre.

    With `trace_face=N`, `trace` tells that face's way through the pipeline.
    """

    trace = ""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the picture as the command would: .png, .jpg, .bmp, .tga or .npy."""
        if "color" not in self.outputs:
            raise ValueError("this frame has no color to save; numpy.save takes its other arrays")
        pixels = np.array(self.color, order="C")  # C packs it in place
        if pixels.dtype != np.uint8 or pixels.ndim != 3 or pixels.shape[2] != 4:
            raise ValueError("color is no longer uint8 (H, W, 4)")
        call(library.py_save_picture, _writable_path(path), pixels.ctypes.data, pixels.shape[1], pixels.shape[0],
             bool(self._records["is_transparent"]), bad_file=OSError)

    def _picture(self) -> Array:
        name = next(name for name in OUTPUTS if name in self.outputs)
        return _as_picture(name, getattr(self, name))

    def _repr_png_(self) -> bytes | None:
        return _png(self._picture()) if self.outputs else None

    def __repr__(self) -> str:
        return f"<guardband.Frame {self._records['width']}x{self._records['height']}: {', '.join(self.outputs)}>"


class Frames(_Results):
    """Many views of one size. It has a `Frame`'s arrays with one more axis in front, and it is also a
    sequence of `Frame`s, which share their memory with it."""

    def __init__(self, arrays: dict[str, Array], records: Array, traces: list[str]) -> None:
        super().__init__(arrays, records)
        self._traces = traces

    def __len__(self) -> int:
        return len(self._records)

    @overload
    def __getitem__(self, index: int) -> Frame: ...

    @overload
    def __getitem__(self, index: slice) -> Frames: ...

    def __getitem__(self, index: int | slice) -> Frame | Frames:
        traces = self._traces[index]
        arrays = {name: getattr(self, name)[index] for name in self.outputs}
        if isinstance(traces, list):
            return Frames(arrays, self._records[index], traces)
        frame = Frame(arrays, self._records[index, ...])
        frame.trace = traces
        return frame

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(len(self)))

    def _repr_png_(self) -> bytes | None:
        """The first few, side by side."""
        shown = min(len(self), max(1, 2048 // max(self.camera.width, 1)), 8) if self.outputs else 0
        return _png(np.hstack([self[index]._picture() for index in range(shown)])) if shown else None

    def __repr__(self) -> str:
        return f"<guardband.Frames, {len(self)} views: {', '.join(self.outputs)}>"
