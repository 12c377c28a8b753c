"""WebP, TIFF, DDS, EXR and Radiance textures. Each is drawn a texel to a pixel, and compared with the texels
that went in, or with what Pillow decodes."""
import io
import struct
import zlib
from pathlib import Path

import numpy as np
from command import ROOT, CommandTest, picture
from PIL import Image

RANDOM = np.random.default_rng(1)
TEXELS = RANDOM.integers(0, 256, (21, 37, 3), np.uint8)
PANEL = ("mtllib m.mtl\nusemtl m\nv -1 -1 .5\nv 1 -1 .5\nv 1 1 .5\nv -1 1 .5\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
         "f 1/1 2/2 3/3 4/4\n")


def saved(image, kind, **options):
    image.save(out := io.BytesIO(), kind, **options)
    return out.getvalue()


def linear(stored):
    return np.where(stored <= 10, stored / 255 / 12.92, ((stored / 255 + .055) / 1.055) ** 2.4)


def tiff(samples, order="<", tile=None, planar=False, big=False):
    """Uncompressed, with its directory last."""
    height, width, count = samples.shape
    tall, wide = (tile, tile) if tile else (height, width)
    padded = np.pad(samples, ((0, -height % tall), (0, -width % wide), (0, 0)))
    padded = padded.astype(samples.dtype.newbyteorder(order))
    blocks = [plane[y:y + tall, x:x + wide].tobytes() for plane in (padded.transpose(2, 0, 1) if planar else [padded])
              for y in range(0, height, tall) for x in range(0, width, wide)]
    word, start = ("Q", 16) if big else ("I", 8)
    offsets, sizes = [start + i * len(blocks[0]) for i in range(len(blocks))], [len(blocks[0])] * len(blocks)
    tags = {256: [width], 257: [height], 258: [8 * samples.itemsize], 262: [2], 277: [count], 284: [1 + planar],
            339: [3 if samples.dtype.kind == "f" else 1]}
    tags |= {322: [tile], 323: [tile], 324: offsets, 325: sizes} if tile else {273: offsets, 279: sizes}
    body, entries = b"".join(blocks), b""
    for tag, values in sorted(tags.items()):
        value = values[0] if len(values) == 1 else start + len(body)
        body += struct.pack(f"{order}{len(values)}{word}", *values)
        entries += struct.pack(f"{order}HH2{word}", tag, 16 if big else 4, len(values), value)
    version = struct.pack(order + "3H", 43, 8, 0) if big else struct.pack(order + "H", 42)
    return ((b"II" if order == "<" else b"MM") + version + struct.pack(order + word, start + len(body)) + body
            + struct.pack(order + ("Q" if big else "H"), len(tags)) + entries + bytes(8))


def dds(width, height, data, code=b"", dxgi=None, masks=(0,) * 5):
    header = struct.pack("<4s7I44x2I4s5II16x", b"DDS ", 124, 0x1007, height, width, 0, 0, 0, 32, 4 if code else 0x40,
                         code, *masks, 0x1000)
    return header + (struct.pack("<5I", dxgi, 3, 0, 1, 0) if dxgi else b"") + data


def exr(channels, kind="<f2", zipped=False, corner=(0, 0)):
    def field(name, kind, value):
        return f"{name}\0{kind}\0".encode() + struct.pack("<i", len(value)) + value

    def packed(row):
        split = np.frombuffer(row[::2] + row[1::2], np.uint8)
        return min(row, zlib.compress(np.r_[split[:1], np.diff(split) + np.uint8(128)].tobytes()), key=len)

    names = sorted(channels)
    planes = np.stack([channels[name] for name in names], 1).astype(kind)
    window = struct.pack("<4i", *corner, corner[0] + planes.shape[2] - 1, corner[1] + len(planes) - 1)
    listed = b"".join(name.encode() + struct.pack("<x4i", planes.itemsize // 2, 0, 1, 1) for name in names)
    header = b"v/1\1\2\0\0\0" + b"".join(field(*each) for each in [
        ("channels", "chlist", listed + b"\0"), ("comments", "string", b"long " * 1000),
        ("compression", "compression", bytes([2 * zipped])), ("dataWindow", "box2i", window),
        ("displayWindow", "box2i", window), ("lineOrder", "lineOrder", b"\0"),
        ("pixelAspectRatio", "float", struct.pack("<f", 1)), ("screenWindowCenter", "v2f", bytes(8)),
        ("screenWindowWidth", "float", struct.pack("<f", 1))]) + b"\0"
    rows = [packed(row.tobytes()) if zipped else row.tobytes() for row in planes]
    rows = [struct.pack("<2i", corner[1] + y, len(row)) + row for y, row in enumerate(rows)]
    offsets = len(header) + 8 * len(rows) + np.cumsum([0] + [len(row) for row in rows[:-1]])
    return header + offsets.astype("<u8").tobytes() + b"".join(rows)


def light_of(texels, names="RGB"):
    return dict(zip(names, linear(texels).transpose(2, 0, 1)))


class Textures(CommandTest):
    def shown(self, content, height, width):
        """Red, green, blue, and whether the texel is cut out."""
        Path("m.obj").write_text(PANEL)
        Path("m.mtl").write_text("newmtl m\nmap_Kd image\n")
        Path("image").write_bytes(content)
        result = self.guardband(f"render m.obj -o m.png --size {width}x{height} --shading unlit --aa off "
                                "--background transparent --matrix 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1")
        if "which is missing" in result.stderr:
            self.skipTest(result.stderr)
        self.assertNotIn("texture", result.stderr)
        return picture("m.png")

    def check(self, content, expected=None, tolerance=1):
        if expected is None:
            expected = np.asarray(Image.open(io.BytesIO(content)).convert("RGBA"))
        seen = self.shown(content, *expected.shape[:2])
        solid = seen[..., 3] > 0
        if expected.shape[2] == 4:
            clear_cut = abs(expected[..., 3] - 127.5) > 2
            np.testing.assert_array_equal(solid[clear_cut], expected[..., 3][clear_cut] > 127)
        self.assertGreater(solid.mean(), .3 if expected.shape[2] == 4 else .999)
        self.assertLessEqual(abs(seen[..., :3] - expected[..., :3])[solid].max(), tolerance)

    def test_webp(self):
        clear = np.dstack([TEXELS, np.uint8(255) * (TEXELS[..., 0] > 100)])
        self.check(saved(Image.fromarray(TEXELS), "WEBP", lossless=True), TEXELS)
        self.check(saved(Image.fromarray(clear), "WEBP", lossless=True), clear)
        self.check(saved(Image.fromarray(TEXELS), "WEBP"))
        self.check(saved(Image.fromarray(clear), "WEBP"))

    def test_tiff_as_pillow_writes_it(self):
        for mode, compression in [("RGB", "tiff_lzw"), ("RGB", "jpeg"), ("RGBA", "tiff_adobe_deflate"), ("P", "raw"),
                                  ("L", "packbits"), ("1", "group4"), ("CMYK", "raw")]:
            with self.subTest(mode=mode, compression=compression):
                self.check(saved(Image.fromarray(TEXELS).convert(mode), "TIFF", compression=compression))

    def test_tiff_layouts(self):
        for samples in (TEXELS, TEXELS * np.uint16(257), np.float16(linear(TEXELS)), np.float32(linear(TEXELS))):
            for layout in ({}, {"order": ">", "tile": 16}, {"planar": True, "big": True}):
                with self.subTest(type=samples.dtype, **layout):
                    self.check(tiff(samples, **layout), TEXELS)

    def test_dds_blocks(self):
        for code, dxgi, size in [(b"DXT1", None, 8), (b"DXT3", None, 16), (b"DXT5", None, 16), (b"DX10", 98, 16)]:
            blocks = RANDOM.integers(0, 256, (64 * 64, size), np.uint8)
            if dxgi:  # each of the eight modes as often
                blocks[:, 0] = (blocks[:, 0] | 1) << (np.arange(len(blocks), dtype=np.uint8) % 8)
            with self.subTest(code=code):
                self.check(dds(254, 255, blocks.tobytes(), code, dxgi))

    def test_dds_channels(self):
        """A block of one value for x and one for y is a normal, whose z follows."""
        self.check(dds(4, 4, bytes([77] + [0] * 7), b"ATI1"), np.full((4, 4, 3), 77))
        self.check(dds(4, 4, bytes([204] + [0] * 7 + [128] + [0] * 7), b"ATI2"), np.full((4, 4, 3), (204, 128, 230)))
        self.check(dds(37, 21, TEXELS[..., ::-1].tobytes(), masks=(24, 0xff0000, 0xff00, 0xff, 0)), TEXELS)
        self.check(dds(37, 21, Image.fromarray(TEXELS).convert("RGBA").tobytes(), b"DX10", 28), TEXELS)

    def test_dds_in_bits_and_floats(self):
        for dxgi, kind, yellow in ((85, "<u2", 0xffe0), (86, "<u2", 0xffe0), (115, "<u2", 0xfff0), (24, "<u4", 0xc00fffff)):
            self.check(dds(4, 4, np.full(16, yellow, kind).tobytes(), b"DX10", dxgi), np.full((4, 4, 3), (255, 255, 0)))
        light = np.dstack([linear(TEXELS), np.ones((21, 37))])
        self.check(dds(37, 21, light.astype("<f2").tobytes(), b"DX10", 10), TEXELS)
        self.check(dds(37, 21, light.astype("<f4").tobytes(), struct.pack("<I", 116)), TEXELS)

    def test_what_is_not_decoded_is_named(self):
        Path("m.obj").write_text(PANEL)
        Path("m.mtl").write_text("newmtl m\nmap_Kd image\n")
        for content, named in ((dds(4, 4, bytes(16), b"DX10", 95), "BC6H"), (b"\xabKTX 20\xbb\r\n\x1a\n" + bytes(99), "KTX"),
                               (dds(4, 4, bytes(127), b"DX10", 10), "cut short")):
            Path("image").write_bytes(content)
            warning, = self.objects("info m.obj --json")[0]["warnings"]
            self.assertEqual(warning["kind"], "bad-texture")
            self.assertIn(named, warning["message"])

    def test_exr(self):
        smooth = np.sort(TEXELS, 1)
        self.check(exr(light_of(TEXELS)), TEXELS)
        self.check(exr(light_of(smooth), "<f4", zipped=True, corner=(-5, 9)), smooth)
        self.check(exr(light_of(TEXELS, "Y")), TEXELS[..., :1].repeat(3, 2))
        layers = light_of(TEXELS, ["a.R", "a.G", "a.B"])
        self.check(exr({name: .75 * light for name, light in layers.items()} | {"a.A": np.full((21, 37), .75)}), TEXELS)

    def test_exr_as_its_own_tools_compress_it(self):
        y, x = np.mgrid[:9, :10]
        for name, tolerance in (("piz.exr", 1), ("dwaa.exr", 12)):
            content = (ROOT / "tests/fuzz/corpus/texture" / name).read_bytes()
            self.check(content, np.dstack([20 * x, 25 * y, 0 * x + 100]), tolerance)

    def test_radiance(self):
        packed = np.dstack([TEXELS, np.full((21, 37), 127, np.uint8)])
        expected = 255 * (1.055 * np.maximum(TEXELS / 512, .0031308) ** (1 / 2.4) - .055)
        expected = np.where(TEXELS < 2, 255 * 12.92 * TEXELS / 512, expected)
        header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n%cY 21 +X 37\n"
        runs = b"".join(b"\2\2\0\x25" + b"".join(b"\x25" + row[:, k].tobytes() for k in range(3)) + b"\xa5\x7f"
                        for row in packed)
        self.check(header % b"-" + runs, expected)
        self.check(header % b"+" + packed[::-1].tobytes(), expected)
