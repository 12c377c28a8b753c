"""STL, PLY and 3MF. What the same mesh gives as OBJ is the reference for its shape."""
import gzip
import io
import json
import os
import re
import resource
import struct
import unittest
import zipfile
from pathlib import Path
from unittest import mock

import numpy as np
from command import CUBE_CORNERS, CUBE_FACES, SANITIZED, CommandTest, obj_text
from PIL import Image
from writers import (PLY_FORMATS, PLY_TYPES, binary_stl, columns, gltf, mesh_xml, model_xml, package, ply,
                     ply_mesh, text_stl)

needs_3mf = unittest.skipIf(os.environ.get("GUARDBAND_LACKS_3MF"), "this build reads no 3MF")


def terrain(side):
    """Heights in sixteenths, which every format holds exactly."""
    heights = np.random.default_rng(side).integers(0, 16, (side, side)) / 16
    points = np.array([(x, y, heights[y, x]) for y in range(side) for x in range(side)])
    cells = [y * side + x for y in range(side - 1) for x in range(side - 1)]
    return points, [face for i in cells for face in ((i, i + 1, i + side), (i + 1, i + side + 1, i + side))]


POINTS, FACES = terrain(6)
SQUARE, HALVES = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], [(0, 1, 2), (0, 2, 3)]
CUBE_TRIANGLES = [half for a, b, c, d in CUBE_FACES for half in ((a, b, c), (a, c, d))]
RED, GREEN, BLUE, WHITE, GREY = [255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 255], [204, 204, 204]
VERTICES = ("vertex", columns("float", "x y z", SQUARE))
CORNERS = {"list uchar int vertex_indices": HALVES}


def png(rows):
    out = io.BytesIO()
    Image.fromarray(np.array(rows, np.uint8)).save(out, "png")
    return out.getvalue()


def one_object(points=POINTS, faces=FACES):
    return model_xml(f'<object id="1">{mesh_xml(points, faces)}</object>')


def cap_memory():
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


class FormatTest(CommandTest):
    """Every model is called model.obj, so only its content can tell its format."""

    def write(self, data):
        Path("model.obj").write_bytes(data.encode() if isinstance(data, str) else data)

    def info(self, data):
        self.write(data)
        return self.objects("info model.obj --json")[0]

    def outputs(self, data, options="--strict"):
        self.write(data)
        self.guardband(f"render model.obj --up z --cull back --size 64x48 --depth d.npy --ids i.npy {options}")
        return np.load("d.npy"), np.load("i.npy")

    def assert_like_obj(self, spellings, points=POINTS, faces=FACES, options="--strict"):
        expected = self.outputs(obj_text(points, faces))
        self.assertGreater(len(np.unique(expected[1])), min(len(faces) // 2, 100))
        for name, data in spellings.items():
            with self.subTest(name):
                np.testing.assert_array_equal(self.outputs(data, options), expected)

    def colors(self, data, options=""):
        """Of SQUARE: in its first half, at the lower right, and in its second, at the upper left."""
        self.write(data)
        self.guardband("render model.obj -o c.png --size 64x64 --shading unlit --aa 1 --up y --ortho "
                       f"--ortho-height 2 --eye 0,0,5 --target 0,0,0 {options}")
        self.picture = np.asarray(Image.open("c.png").convert("RGB")).astype(int)
        return [self.picture[48, 48].tolist(), self.picture[15, 15].tolist()]

    def assert_drawn(self, data, triangles, *warnings):
        info = self.info(data)
        self.assertEqual((info["triangles"], [note["kind"] for note in info["warnings"]]), (triangles, list(warnings)))
        return info

    def assert_refused(self, data, *named):
        self.write(data)
        self.refused("info model.obj --threads 2", "model.obj", *named, status=1, preexec_fn=cap_memory)


class AnyFormat(FormatTest):
    def test_one_mesh_is_the_same_in_each_format_also_gzipped_in_a_pipe(self):
        points, faces = terrain(70)  # larger than any buffer
        files = [("stl", binary_stl(points, faces, b"solid facet")), ("stl", binary_stl(points, faces, count=0)),
                 ("stl", text_stl(points, faces).encode()), *(("ply", ply_mesh(kind, points, faces)) for kind in PLY_FORMATS)]
        if not os.environ.get("GUARDBAND_LACKS_GLTF"):
            files += [("gltf", gltf(points, faces, binary)) for binary in (False, True)]
        if not os.environ.get("GUARDBAND_LACKS_3MF"):
            files.append(("3mf", package(one_object(points, faces))))
        self.assert_like_obj({i: data for i, (_, data) in enumerate(files)}, points, faces)
        for name, data in files:
            for piped in (data, gzip.compress(data, 1)):
                info = json.loads(self.guardband("info - --json --strict", input=piped).stdout)
                self.assertEqual((info["format"], info["vertices"], info["triangles"]), (name, len(points), len(faces)))

    def test_survey_coordinates_keep_their_detail(self):
        far = POINTS / 64 + (4_500_000, 5_400_000, 300)
        spellings = {"stl": text_stl(far, FACES), **{kind: ply_mesh(kind, far, FACES, "double") for kind in PLY_FORMATS}}
        if not os.environ.get("GUARDBAND_LACKS_3MF"):
            spellings["3mf"] = package(one_object(far))
        self.assert_like_obj(spellings, far)

    def test_the_limits_hold(self):
        files = [binary_stl(POINTS, FACES), text_stl(POINTS, FACES), *(ply_mesh(kind, POINTS, FACES) for kind in PLY_FORMATS)]
        for data in files + ([] if os.environ.get("GUARDBAND_LACKS_3MF") else [package(one_object())]):
            self.write(data)
            for flag, enough in (("--max-triangles", len(FACES)), ("--max-vertices", len(POINTS))):
                self.guardband(f"info model.obj {flag} {enough}")
                self.refused(f"info model.obj {flag} {enough - 1}", f"limit of {enough - 1}", status=1)

    def test_an_obj_that_resembles_another_format_is_still_one(self):
        for start in ("solid\n", "# facet normal\n", "g MESS0000001\n", "# ply\n", "# " + "я" * 500 + "\n"):
            for encoding in ("utf-8", "utf-16"):
                self.assertEqual(self.info((start + obj_text(POINTS, FACES)).encode(encoding))["format"], "obj")

    @unittest.skipUnless(os.environ.get("GUARDBAND_LACKS_3MF"), "this build reads 3MF")
    def test_a_missing_library_is_named(self):
        self.assert_refused(package(one_object()), "3MF needs", os.environ["GUARDBAND_LACKS_3MF"])


class Options(FormatTest):
    """Those for one model. test_intent.py tries them on OBJ, and test_gltf.py on glTF."""

    def test_stl(self):
        self.assertEqual(self.colors(binary_stl(SQUARE, HALVES, words=[0x8000 | 31, 0]), "--color ff0000"), [BLUE, RED])
        self.assertEqual(self.colors(binary_stl(SQUARE, HALVES, b"COLOR=\x00\xff\x00\xff"), "--color ff0000"), [GREEN, GREEN])

    def test_ply(self):
        Path("t.png").write_bytes(png([[GREEN + [0]] * 8] * 4 + [[RED + [255]] * 8] * 4))
        mapped = ("vertex", {**VERTICES[1], **columns("float", "s t", (np.array(SQUARE)[:, :2] + 1) / 2)})
        plain, painted = ("face", CORNERS), ("face", {**CORNERS, **columns("uchar", "r g b", [RED, GREEN])})
        self.assertEqual(self.colors(ply("ascii", VERTICES, plain), "--color 0000ff --texture t.png"), [BLUE, BLUE])
        self.assertEqual(self.colors(ply("ascii", VERTICES, painted), "--color 0000ff"), [RED, GREEN])
        for alpha, expected in (("auto", BLUE), ("cut", BLUE), ("ignore", GREEN)):
            self.assertEqual(self.colors(ply("ascii", mapped, plain), f"--texture t.png --alpha {alpha} --background 0000ff"), [RED, expected])
        wired = ply("ascii", VERTICES, plain, ("edge", {**columns("int", "vertex1 vertex2", [(1, 3)]), **columns("uchar", "r g b", [RED])}))
        self.assertEqual(self.colors(wired, "--hide lines"), [GREY, GREY])

    @needs_3mf
    def test_3mf(self):
        uv = "".join(f'<m:tex2coord u="{(x + 1) / 2}" v="{(y + 1) / 2}"/>' for x, y, _ in SQUARE)
        groups = ('<basematerials id="2"><base name="ruby" displaycolor="#FF0000"/></basematerials>'
                  f'<m:texture2d id="4" path="/t.png"/><m:texture2dgroup id="5" texid="4">{uv}</m:texture2dgroup>')
        def model(extras, image=b""):
            return package(model_xml(f'{groups}<object id="1">{mesh_xml(SQUARE, HALVES, extras)}</object>'), {"t.png": image})
        halves, mapped = model(['pid="2" p1="0"', ""]), ['pid="5" p1="0" p2="1" p3="2"', 'pid="5" p1="0" p2="2" p3="3"']
        self.assertEqual(self.colors(halves, "--color 0000ff --segment-by material --segments s.npy"), [RED, BLUE])
        self.assertEqual(np.load("s.npy")[[48, 15], [48, 15]].tolist(), [0, 1])
        faint = png([[GREEN + [60]] * 8] * 4 + [[RED + [255]] * 8] * 4)
        for alpha, expected in (("auto", GREEN), ("cut", BLUE)):
            self.assertEqual(self.colors(model(mapped, faint), f"--alpha {alpha} --background 0000ff"), [RED, expected])
        Path("t.png").write_bytes(png([[BLUE]]))
        self.assertEqual(self.colors(model(mapped, b"damaged"), "--texture t.png"), [BLUE, BLUE])


class Stl(FormatTest):
    def test_spellings(self):
        text, binary = text_stl(POINTS, FACES), binary_stl(POINTS, FACES)
        self.assert_like_obj({
            "binary": binary, "solid header": binary_stl(POINTS, FACES, b"solid a\nfacet normal 0 0 1\n"),
            "header of zeros": binary_stl(POINTS, FACES, bytes(80)), "another signature": binary_stl(POINTS, FACES, b"ply format "),
            "no count": binary_stl(POINTS, FACES, b"solid", 0), "low count": binary_stl(POINTS, FACES, count=7) + b"\n",
            "zeros after": binary + bytes(500), "text after": binary + b"endsolid 1234567 " * 50,
            "noise after": binary + np.random.default_rng(1).bytes(500),
            "text": text, "upper case": text.upper(), "CRLF": text.replace("\n", "\r\n"), "CR": text.replace("\n", "\r"),
            "mark": "\ufeff" + text, "UTF-16": text.encode("utf-16"), "commas": text.replace(".", ","),
            "one line": text.replace("\n", " "), "a word a line": text.replace(" ", "\n").replace("\npart", ""),
            "tabs": text.replace(" ", "\t"), "no normals": text.replace(" normal 0 0 0", ""),
            "odd normals": text.replace("0 0 0", "nan -1.#IND00 0"), "comment": "# by hand\n" + text,
            "keywords as a name": text_stl(POINTS, FACES, "solid vertex facet"), "end solid": text.replace("endsolid", "end solid"),
            "two solids": text_stl(POINTS, FACES[:9]) + text_stl(POINTS, FACES[9:])})

    def test_odd_facets_do_not_end_a_file_without_a_count(self):
        points, faces = terrain(30)
        empty = [(0, 0, 0)] * 70
        points[0] = 0
        for data in (binary_stl(points, [*empty, *faces], b"solid", 0), binary_stl(points, [*faces[:99], *empty, *faces[99:]], count=0)):
            self.assertEqual(self.info(data + bytes(400))["faces"], len(faces) + 70)
        flat = binary_stl(points * (1, 1, 0) + (0, 0, 7e-33), faces, count=0, normal=(0, 0, 1))
        self.assertEqual(self.info(flat)["faces"], len(faces))

    def test_solids_are_segments(self):
        text = text_stl(POINTS, FACES[:9], "left arm") + text_stl(POINTS, [], "none") + text_stl(POINTS, FACES[9:], "Fuß")
        for data in (text.encode(), text.encode("latin-1")):
            self.assertEqual([segment["object"] for segment in self.info(data)["segments"]], ["left arm", "Fuß"])

    def test_corners_are_welded_through_noise_but_not_across_gaps(self):
        corners = (CUBE_CORNERS[np.array(CUBE_TRIANGLES)].reshape(-1, 3) + (1, 1, 2)).astype(np.float32)
        faces = np.arange(36).reshape(-1, 3)
        noisy = np.where(corners == 0, np.random.default_rng(2).choice([-0.0, 3e-17, -1e-16], corners.shape), corners)
        self.assertEqual(self.info(binary_stl(noisy, faces))["vertices"], 8)
        corners[0, 2] = np.nextafter(corners[0, 2], np.float32(9))
        self.assertEqual(self.info(binary_stl(corners, faces))["vertices"], 9)

    def test_normals_and_caps_are_those_of_a_shared_mesh(self):
        for points, faces in ((POINTS, FACES), (CUBE_CORNERS, CUBE_TRIANGLES)):
            results = []
            for data in (obj_text(points, faces), binary_stl(points, faces)):
                self.outputs(data, "--normals n.npy --clip-plane 0,0,-1,0.9 --cap")
                results.append(np.load("n.npy"))
            np.testing.assert_allclose(*results, atol=1e-6)

    def test_colors(self):
        flag, low, high, magics = 0x8000, 31, 31 << 10, b"COLOR=\x00\xff\x00\xff"
        for header, words, expected in [
                (b"", [flag | low, flag | high], [BLUE, RED]), (b"", [flag | high, low], [RED, GREY]),
                (magics, [low, flag | high], [RED, GREEN]), (magics, [0, 0], [GREEN, GREEN]), (magics, [flag, flag], [GREEN, GREEN]),
                (b"COLOR=\x7f\x7f\x7f MATERIAL=", [flag | low, flag | high], [RED, BLUE]),
                (b"", [0x2020] * 2, [GREY, GREY]), (b"", [0xcdcd] * 2, [GREY, GREY])]:
            self.assertEqual(self.colors(binary_stl(SQUARE, HALVES, header, words=words)), expected, (header, words))
        self.assertEqual(self.colors(binary_stl(SQUARE, HALVES, words=flag | low), "--no-guess facet-colors"), [GREY, GREY])

    def test_damage(self):
        text = text_stl(POINTS, FACES)
        self.assert_drawn(binary_stl(POINTS, FACES)[:84 + 50 * 20 + 30], 20, "cut-short")
        self.assert_drawn(binary_stl(POINTS, FACES, count=2**32 - 1), 50, "cut-short")
        self.assert_drawn(text[:text.rindex("e+00")], 49, "cut-short")
        broken = re.sub(r" *vertex .*\n", "", text, count=1)
        self.assertEqual(self.assert_drawn(broken, 49, "bad-element")["warnings"][0]["line"], 2)
        self.assertEqual(self.outputs(broken, "")[1].max(), self.outputs(text)[1].max())
        self.assert_refused(b"Exported".ljust(80, b"\0") + bytes(4), "no facets")


class Ply(FormatTest):
    def test_spellings(self):
        x, y, z = POINTS.T
        other = ("camera", {"list int double vertex_indices": [[1.5, 2], []], "short x": [-1, 2]})
        spellings = {}
        for kind in PLY_FORMATS:
            for end in ("\n", "\r\n", "\r"):
                spellings[kind, end] = ply_mesh(kind, POINTS, FACES, "double", "list int uint vertex_index", line_end=end)
            spellings[kind, "any order"] = ply(
                kind, other, ("face", {"uchar flags": [7] * 50, "list ushort short vertex_indices": FACES, "list uchar float extra": FACES}),
                ("nothing", {}), ("vertex", {"float z": z, "list uchar int seen": [[1, 2]] * 36, "char y": y, "double x": x}), other)
            spellings[kind, "strips"] = ply(kind, ("vertex", columns("float", "x y z", POINTS)), ("tristrips", {
                "list int int vertex_indices": [[i for face in part for i in (*face, -1)] for part in (FACES[:9], FACES[9:])]}))
            spellings[kind, "another name"] = ply_mesh(kind, POINTS, FACES, indices="list uchar int corners")
        text = ply_mesh("ascii", POINTS, FACES).decode()
        header, body = text.split("end_header\n")
        spellings.update({
            "mark": "\ufeff" + text, "UTF-16": text.encode("utf-16"), "upper case": text.upper(), "no last line end": text[:-1],
            "blank lines": text.replace("\n", " \n\n"), "commas": text.replace(".", ","), "bare comment": text.replace("element", "By hand\nelement", 1),
            "one line": header + "end_header\n" + body.replace("\n", " "), "a number a line": header + "end_header\n" + body.replace(" ", "\n"),
            "more numbers": header + "end_header\n" + body.replace("\n", " 0 0 1\n")})
        self.assert_like_obj(spellings)

    def test_every_type(self):
        for kind in PLY_FORMATS:
            for name, code in PLY_TYPES.items():
                most = 2.0**100 if code in "fd" else 2**(8 * struct.calcsize(code) - code.islower()) - 1
                least = 0 if code.isupper() else -most
                info = self.info(ply_mesh(kind, [(least, 0, 1), (most, 0, 1), (0, 9, 1)], [(0, 1, 2)], name, f"list {name} {name} vertex_indices"))
                np.testing.assert_allclose([info["bounds"]["min"], info["bounds"]["max"]], [(least, 0, 1), (most, 9, 1)], 1e-7)
                self.assertEqual(info["triangles"], 1)

    def test_polygons_and_strips(self):
        corner = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0), (3, 0, 1)]
        faces = [(2, 3, 4, 5, 0, 1), (1, 6, 2)]
        self.assert_like_obj({"concave": ply_mesh("binary_big_endian", corner, faces)}, corner, faces)
        strip = ("tristrips", {"list int uint vertex_indices": [[6, 0, 7, 1, 8, 2**32 - 1, 9, 9, 3, 10]]})
        self.assert_like_obj({"strip": ply("ascii", ("vertex", columns("float", "x y z", POINTS)), strip)},
                             faces=[(6, 0, 7), (7, 0, 1), (7, 1, 8), (3, 9, 10)])

    def test_colors(self):
        def model(by_vertex=None, by_face=None, kind="uchar", names="red green blue", scale=1):
            def paint(colors):
                return columns(kind, names, np.array(colors) * scale) if colors else {}
            return ply("binary_little_endian", ("vertex", {**VERTICES[1], **paint(by_vertex)}), ("face", {**CORNERS, **paint(by_face)}))
        tan = [200, 150, 100]
        for options in ({}, {"kind": "ushort", "scale": 257}, {"kind": "float", "scale": 1 / 255}, {"kind": "float"},
                        {"kind": "int", "names": "diffuse_red diffuse_green diffuse_blue"}):
            self.assertEqual(self.colors(model([tan] * 4, **options)), [tan, tan], options)
            self.assertEqual(self.colors(model(None, [tan, BLUE], **options)), [tan, BLUE], options)
        self.assertEqual(self.colors(model([[1, 1, 0]] * 4)), [[1, 1, 0]] * 2)
        self.assertEqual(self.colors(model([WHITE] * 4, [RED, BLUE])), [RED, BLUE])
        np.testing.assert_allclose(self.colors(model([BLUE, RED, BLUE, GREEN], [WHITE] * 2)), [(131, 0, 124), (0, 131, 124)], atol=1)
        quads = {"list uchar int vertex_indices": [(0, 1, 9), (0, 1, 2, 3)], **columns("uchar", "r g b", [RED, GREEN])}
        self.assertEqual(self.colors(ply("ascii", VERTICES, ("face", quads))), [GREEN, GREEN])

    def test_colors_that_are_packed_or_signed(self):
        tan, bits = [200, 150, 100], 0xc89664
        as_float = struct.unpack("<f", struct.pack("<I", bits))[0]
        for kind in PLY_FORMATS:
            for paint in ({"uint rgba": [0xff << 24 | bits] * 4}, {"int rgb": [bits - (1 << 24)] * 4}, {"float rgb": [as_float] * 4},
                          columns("char", "red green blue", [(-56, -106, 100)] * 4)):
                self.assertEqual(self.colors(ply(kind, ("vertex", {**VERTICES[1], **paint}), ("face", CORNERS))), [tan, tan], paint)

    def test_materials(self):
        materials = ("material", {**columns("uchar", "ambient_red ambient_green ambient_blue", [GREEN] * 2),
                                  **columns("uchar", "diffuse_red diffuse_green diffuse_blue", [RED, BLUE])})
        for numbers, expected in (([1, 0], [BLUE, RED]), ([0, 2], [RED, GREY])):
            faces = ("face", {**CORNERS, "int material_index": numbers})
            self.assertEqual(self.colors(ply("ascii", VERTICES, faces, materials)), expected)
        vertices = ("vertex", {**VERTICES[1], "int material_index": [1] * 4})
        self.assertEqual(self.colors(ply("binary_little_endian", materials, vertices, ("face", CORNERS))), [BLUE, BLUE])

    def test_a_blank_texture_does_not_hide_the_colors(self):
        Path("dummy.png").write_bytes(png([[WHITE] * 2] * 2))
        vertices = ("vertex", {**VERTICES[1], **columns("float", "s t", [(0, 0)] * 4), **columns("uchar", "r g b", [RED] * 4)})
        self.assertEqual(self.colors(ply("ascii", vertices, ("face", CORNERS), comments=["TextureFile dummy.png"])), [RED, RED])

    def test_textures(self):
        Path("two parts.png").write_bytes(png([[GREEN] * 8] * 4 + [[RED] * 8] * 4))
        Path("blue.png").write_bytes(png([[BLUE]]))
        uv, comments = (np.array(SQUARE)[:, :2] + 1) / 2, ["TextureFile two parts.png", "TextureFile C:\\blue.png"]
        for names in ("s t", "u v", "texture_u texture_v"):
            vertices = ("vertex", {**VERTICES[1], **columns("float", names, uv)})
            self.assertEqual(self.colors(ply("ascii", vertices, ("face", CORNERS), comments=comments)), [RED, GREEN])
        faces = {**CORNERS, "list uchar float texcoord": [1 - uv[list(half)].ravel() for half in HALVES], "int texnumber": [0, 1]}
        self.assertEqual(self.colors(ply("binary_big_endian", VERTICES, ("face", faces), comments=comments)), [GREEN, BLUE])
        Path("inside").mkdir()
        Path("inside/m.ply").write_bytes(ply("ascii", VERTICES, ("face", faces), comments=["TextureFile ../blue.png"]))
        self.assertEqual([self.objects(f"info inside/m.ply --json {flag}")[0]["textures"] for flag in ("", "--confine inside")], [1, 0])

    def test_edges_points_and_splats(self):
        edges = ("edge", {**columns("int", "vertex1 vertex2", [(0, 1), (1, 3)]), **columns("uchar", "red green blue", [RED, BLUE])})
        self.assertEqual(self.colors(ply("ascii", VERTICES, edges)), [BLUE, BLUE])
        self.assertEqual(self.info(ply("ascii", VERTICES, ("face", CORNERS), edges))["lines"], 2)
        self.assertEqual(self.info(ply_mesh("binary_little_endian", POINTS, []))["points"], 36)
        harmonics = (np.array([(1, 0.2, -1), (0, 0.6, 3)]) - 0.5) * 2 * np.pi**0.5
        splats = ply("binary_little_endian", ("vertex", {
            **columns("float", "x y z nx ny nz", [(0.5, -0.5, 0, 0, 0, 0), (-0.5, 0.5, 0, 0, 0, 0)]),
            **columns("float", "f_dc_0 f_dc_1 f_dc_2", harmonics), "float opacity": [1, 2]}))
        self.assertEqual(self.colors(splats), [[255, 51, 0], [0, 153, 255]])
        self.assertIn("gaussian-splats", [note["kind"] for note in self.info(splats)["guesses"]])
        self.assertIn("note: model.obj: these are Gaussian splats", self.guardband("render model.obj -o c.png --size 8 --strict").stderr)

    def test_damage(self):
        text = ply_mesh("ascii", POINTS, FACES).decode()
        self.assert_drawn(ply_mesh("binary_big_endian", POINTS, FACES)[:-14], 48, "cut-short")
        self.assert_drawn(text[:text.rindex("\n3 ") - 1], 48, "cut-short")
        for index in ("36", "-1", "4e9"):
            info = self.assert_drawn(text.replace("3 0 1 6", f"3 0 {index} 6"), 49, "missing-vertex")
            self.assertEqual(info["warnings"][0]["line"], 46)
        mixed = [*FACES[:5], (0, 1, -1), (0, 1, 7, 6), (0, 36, 1), *FACES[5:]]
        self.assert_drawn(ply_mesh("binary_little_endian", POINTS, mixed), 52, "missing-vertex")
        self.assert_drawn(text.replace("3 0 1 6", "3 0 1"), 49, "bad-number", "bad-element")
        self.assert_drawn(text.replace("property float z", "proprety float z"), 50, "unknown-statement")
        self.assert_refused(text.replace("float y", "real y"), 'model.obj:5: "real" is not a type')
        self.assert_refused(text.replace("float x", "float east"), 'model.obj:3: the vertices have no properties "x"')

    def test_vast_counts(self):
        data = ply_mesh("binary_little_endian", POINTS, FACES, indices="list uint int vertex_indices")
        self.assert_refused(data.replace(b"vertex 36", b"vertex 4000000000"), "limit")
        self.assert_refused(data[:-16] + b"\xff" * 16, "limit of 1048576 corners")
        self.assert_refused(gzip.compress(data.replace(b"face 50", b"other 9999999999") + bytes(64 << 20)), "unpacks to over the limit")
        for old, new in ((b"face 50", b"face 499999999"), (b"element face", b"element none 1e18\nelement face")):
            self.write(data.replace(old, new))
            self.guardband("info model.obj --threads 2", preexec_fn=cap_memory)


@needs_3mf
class ThreeMf(FormatTest):
    def test_spellings(self):
        model = one_object()
        with mock.patch.multiple(zipfile, ZIP64_LIMIT=-1, ZIP_FILECOUNT_LIMIT=0), io.BytesIO() as zip64:
            with zipfile.ZipFile(zip64, "w") as archive:
                archive.writestr("3D/3dmodel.model", model)
            large = zip64.getvalue()
        self.assertIn(b"PK\6\6", large)
        decoy = '<!-- <vertices><vertex x="9" y="9" z="9"/> -->'
        sliced = model_xml('<object id="7"><components><component p:path="/3D/Objects/A%20b.model" objectid="7"/></components></object>',
                           '<item objectid="7"/>')
        self.assert_like_obj({
            "deflated": package(model), "stored": package(model, method=zipfile.ZIP_STORED), "zip64": large,
            "streamed": package(model, streamed=True),
            "another root": package(model, {"3D/3dmodel.model": one_object(SQUARE, HALVES)}, root="x/y.model"),
            "parts": package(sliced, {"3d/objects/a b.model": model.replace('id="1"', 'id="7"')}),
            "UTF-16": package(model.encode("utf-16")), "mark": package("\ufeff" + model), "CRLF": package(model.replace("\n", "\r\n")),
            "single quotes": package(model.replace('"', "'")), "closing tags": package(re.sub(r"<(vertex|triangle) (.*)/>", r"<\1 \2></\1>", model)),
            "prefix": package(re.sub(r"<(/?)(?=\w)", r"<\1c:", model).replace("xmlns=", "xmlns:c=")),
            "comments": package(model.replace("<mesh>", decoy + "<mesh>").replace('<vertex x="3.0" y="2.0"', decoy + '<vertex y=" 2" x="&#51;"')),
            "unknown tags": package(model.replace("<vertices>", '<s:slice><vertices><vertex x="1" y="2"/></vertices></s:slice><vertices>'))})

    def test_components_place_copies_in_order(self):
        inner, outer = np.array([(0, 1, 0), (-1, 0, 0), (0, 0, 2), (0, 7, 0)]), np.array([(-1, 0, 0), (0, 1, 0), (0, 0, 1), (-6, 1, 0)])
        def spelt(matrix):
            return 'transform="' + " ".join(map(str, matrix.ravel())) + '"'
        def moved(points, matrix):
            return points @ matrix[:3] + matrix[3]
        data = package(model_xml(
            f'<object id="1" name="hill">{mesh_xml(POINTS, FACES)}</object><object id="2" name="pair"><components>'
            f'<component objectid="1" {spelt(inner)}/><component objectid="1"/></components></object>',
            f'<item objectid="2" {spelt(outer)}/><item objectid="1"/>'))
        points = np.concatenate([moved(moved(POINTS, inner), outer), moved(POINTS, outer), POINTS])
        mirrored = np.array(FACES)[:, ::-1]
        depth, ids = self.outputs(obj_text(points, np.concatenate([mirrored, mirrored + 36, np.array(FACES) + 72])))
        got = self.outputs(data)
        self.assertLess(np.mean(got[1] != ids), 0.002)
        np.testing.assert_allclose(got[0][got[1] == ids], depth[got[1] == ids], 1e-4)
        self.assertEqual([(segment["object"], segment["group"]) for segment in self.info(data)["segments"]],
                         [("hill", "pair"), ("hill", "pair"), ("hill", "")])

    def test_properties(self):
        uv = "".join(f'<m:tex2coord u="{(x + 1) / 2}" v="{(y + 1) / 2}"/>' for x, y, _ in SQUARE)
        groups = ('<basematerials id="2"><base name="a" displaycolor="#FF0000"/><base name="b" displaycolor="#0000ffFF"/></basematerials>'
                  '<m:colorgroup id="3"><m:color color="#00FF00"/><m:color color="#0000FF33"/></m:colorgroup>'
                  f'<m:texture2d id="4" path="/3D/t.png"/><m:texture2dgroup id="5" texid="4">{uv}</m:texture2dgroup>'
                  '<m:compositematerials id="6" matid="2" matindices="1 0"><m:composite values="0.1 0.4"/></m:compositematerials>'
                  '<m:multiproperties id="7" pids="2 3"><m:multi pindices="0 1"/></m:multiproperties><m:multiproperties id="8" pids="2 5">'
                  + "".join(f'<m:multi pindices="1 {i}"/>' for i in range(4)) + "</m:multiproperties>")
        parts = {"3D/t.png": png([[GREEN + [0]] * 8] * 4 + [[RED + [255]] * 8] * 4)}
        by_corner = ['pid="{}" p1="0" p2="1" p3="2"', 'pid="{}" p1="0" p2="2" p3="3"']
        for usual, extras, expected in [
                ('pid="2" pindex="1"', ["", 'p1="0"'], [BLUE, RED]), ("", ["", 'pid="3" p1="1"'], [GREY, BLUE]),
                ('pid="3" pindex="0"', ['pid="2" p1="0"', ""], [RED, GREEN]), ('pid="6"', ["", 'pid="7" p1="0"'], [[204, 0, 51]] * 2),
                ("", [text.format(5) for text in by_corner], [RED, GREEN]), ("", [text.format(8) for text in by_corner], [RED, BLUE]),
                ('pid="3" pindex="1"', [by_corner[0].format(5), ""], [RED, BLUE]), ("", ['pid="3" p1="2"', 'pid="9" p1="0"'], [GREY, GREY]),
                ("", ['pid="3" p1="1" p2="0" p3="1"', ""], [[0, 131, 124], GREY])]:
            model = model_xml(f'{groups}<object id="1" {usual}>{mesh_xml(SQUARE, HALVES, extras)}</object>')
            with self.subTest(extras):
                np.testing.assert_allclose(self.colors(package(model, parts)), expected, atol=1)

    def test_what_only_guides_a_slicer_is_left_out_and_keeps_its_numbers(self):
        lid = np.array(SQUARE) * 9 + (0, 0, 2)
        joined = one_object(np.r_[POINTS, lid], [*np.add(HALVES, 36), *FACES])
        config = ('<config><object id="1"><volume firstid="0" lastid="1"><metadata type="volume" {}/></volume>'
                  '<volume firstid="2" lastid="51"><metadata type="volume" key="volume_type" value="ModelPart"/></volume></object></config>')
        def apart(attributes="", settings=""):
            return package(model_xml(f'<object id="2" {attributes}>{settings}{mesh_xml(lid, HALVES)}</object><object id="3">'
                                     f'{mesh_xml(POINTS, FACES)}</object>', '<item objectid="2"/><item objectid="3"/>'))
        cura = '<metadatagroup><metadata name="cura:infill_mesh">{}</metadata></metadatagroup>'
        depth, ids = self.outputs(obj_text(POINTS, FACES))
        for data in (apart('type="other"'), apart(settings=cura.format("True")),
                     *(package(joined, {"Metadata/Slic3r_PE_model.config": config.format(mark)})
                       for mark in ('key="volume_type" value="NegativeVolume"', 'key="modifier" value="1"'))):
            np.testing.assert_array_equal(self.outputs(data), (depth, np.where(ids < 0, ids, ids + 2)))
            self.assertIn("slicer-aids", [note["kind"] for note in self.info(data)["guesses"]])
            self.assertEqual(self.objects("info model.obj --json --no-guess slicer-aids")[0]["triangles"], 52)
        self.assert_drawn(apart('type="support"', cura.format("False")), 52)
        self.assert_drawn(package(one_object().replace('id="1"', 'id="1" type="other"', 1)), 50)

    def test_damage(self):
        model = one_object()
        self.assert_drawn(package(model.replace('v1="0"', 'v1="36"')), 49, "missing-vertex")
        self.assert_drawn(package(model.replace("<build>", '<build><item objectid="5"/><item objectid="1" p:path="/gone"/>')), 50, "missing-object")
        self.assert_drawn(package(model.replace("<model ", '<model requiredextensions="m x" xmlns:x="urn:new" ')), 50, "unknown-extension")
        cut = model.index('<triangle v1="1"')
        note = self.assert_drawn(package(model[:cut + 9]), 1, "cut-short", "missing-object")["warnings"][0]
        self.assertEqual((note["file"], note["line"]), ("model.obj(3D/3dmodel.model)", model.count("\n", 0, cut) + 1))
        for streamed in (False, True):
            data = package(model, streamed=streamed)
            end = data.index(b"PK\1\2")
            self.assert_drawn(data[:end + 9], 50, "cut-short")
            self.assertIn(self.info(data[:end - 150])["triangles"], range(1, 50))
        with zipfile.ZipFile("other.zip", "w") as archive:
            archive.writestr("scene.usdc", "")
        self.refused("info other.zip", "a USDZ file", status=1)

    def test_bombs(self):
        def chain(levels, uses):
            groups = "".join(f'<object id="{i + 1}"><components>' + f'<component objectid="{i}"/>' * uses + "</components></object>"
                             for i in range(1, levels))
            return model_xml(f'<object id="1">{mesh_xml(SQUARE, HALVES)}</object>{groups}', f'<item objectid="{levels}"/>')
        self.assert_drawn(package(chain(8, 2)), 256)
        self.assert_refused(package(chain(80, 2)), "limit of 1048576 instances")
        self.assert_refused(package(chain(9999, 1)), "limit of 256 levels")
        self.assert_refused(package(chain(9, 2).replace('objectid="3"', 'objectid="7"')), "cycle")
        self.assert_refused(package(chain(80, 2).replace("mesh>", "other>")), "no triangles")
        self.assert_refused(package(model_xml("<a>" * 99999)), "limit of 256 levels")
        self.assert_refused(package(model_xml("<!--" + " " * (5 << 20))), "comment is over the limit")
        self.assert_refused(package(one_object().replace("<model", '<!DOCTYPE model [<!ENTITY a "aa">]><model')), ":2: 3MF allows no DOCTYPE")
        swollen = package(model_xml(" " * (64 << 20)))
        self.assert_refused(swollen, "unpacks to over the limit")
        padding = {"padding": np.random.default_rng(1).bytes(1 << 20)}
        self.assert_refused(package(model_xml(" " * (64 << 20)), padding), "unpacks to over the limit")
        size_at = swollen.rindex(b"PK\1\2") + 24
        self.assert_refused(swollen[:size_at] + struct.pack("<I", 1000) + swollen[size_at + 4:], "longer than the directory states")
