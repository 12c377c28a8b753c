"""glTF. Shapes are held against the same mesh as OBJ, and poses against arithmetic done here."""
import ctypes.util
import gzip
import io
import os
import struct
import unittest
from pathlib import Path

import numpy as np
from command import CUBE_CORNERS, ROOT, camera, obj_text, picture
from gltf_writer import Model, data_uri, simple
from PIL import Image, features
from test_formats import (BLUE, CUBE_TRIANGLES, FACES, GREEN, HALVES, POINTS, RED, SQUARE, WHITE, FormatTest,
                          cap_memory, png)

LACKING = os.environ.get("GUARDBAND_LACKS", "").split(",")
CORPUS = ROOT / "tests/fuzz/corpus/gltf"
TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
SQUARE_UV = [(0, 1), (1, 1), (1, 0), (0, 0)]
QUARTERS = png([[RED, GREEN], [BLUE, WHITE]])
FRONT = "--up y --ortho --ortho-height 2 --eye 0,0,5 --target 0,0,0 --size 64x64"


def needs(library):
    return unittest.skipIf(library in LACKING or "cJSON" in LACKING, f"this build lacks {library}")


def quaternion(axis, degrees):
    half = np.radians(degrees) / 2
    return [*(np.sin(half) * np.array(axis) / np.linalg.norm(axis)), np.cos(half)]


def matrix(translation=(0, 0, 0), axis=(0, 0, 1), degrees=0, scale=(1, 1, 1)):
    """By Rodrigues's formula, and not from a quaternion."""
    cross, angle = np.cross(np.eye(3), np.array(axis) / np.linalg.norm(axis)), np.radians(degrees)
    result = np.eye(4)
    result[:3, :3] = (np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross) * scale
    result[:3, 3] = translation
    return result


def moved(transform, points):
    return np.array(points) @ transform[:3, :3].T + transform[:3, 3]


class GltfTest(FormatTest):
    def write(self, data):
        super().write(data.glb() if isinstance(data, Model) else data)

    def assert_poses_as(self, model, options, points, faces):
        """From a camera that does not follow the model, and with its own culling."""
        view = "--eye 3,4,14 --target 0,0,0 --up y --size 96x96 --depth d.npy --ids i.npy --normals n.npy"
        Path("twin.obj").write_text(obj_text(points, faces))
        self.guardband(f"render twin.obj --cull back {view}")
        depth, ids = np.load("d.npy"), np.load("i.npy")
        self.write(model)
        self.guardband(f"render model.obj --strict {options} {view}")
        same = np.load("i.npy") == ids
        self.assertGreater(np.count_nonzero(ids >= 0), 20)
        self.assertLessEqual(np.count_nonzero(~same), 2, options)
        np.testing.assert_allclose(np.load("d.npy")[same], depth[same], rtol=3e-4, err_msg=options)


class MissingLibraries(GltfTest):
    def test_the_message_names_the_library(self):
        for library, name in (("cJSON", "everything"), ("Draco", "draco"), ("meshoptimizer", "meshopt")):
            if library in LACKING and (library == "cJSON" or "cJSON" not in LACKING):
                self.assert_refused((CORPUS / name).read_bytes(), library)


@needs("cJSON")
class Geometry(GltfTest):
    def test_every_container_gives_the_same_depth_and_ids(self):
        model = simple(POINTS, FACES)
        Path("sub folder").mkdir()
        Path("sub folder/ü 100%.bin").write_bytes(model.bytes)
        glb, text = model.glb(), model.text(indent=2)
        self.assert_like_obj({
            "glb": glb, "data URI": text, "gzip": gzip.compress(glb), "keys sorted": model.text(sort_keys=True),
            "escaped name": model.text("sub%20folder/%C3%BC%20100%25.bin"),
            "bare name": model.text("sub folder/ü 100%.bin", ensure_ascii=False),
            "escaped bytes": model.text("data:," + "".join(f"%{byte:02x}" for byte in model.bytes)),
            "no padding": model.text(data_uri(model.bytes).rstrip("=")),
            "mark and CRLF": "\ufeff" + text.replace("\n", "\r\n"), "UTF-16": text.encode("utf-16"),
            "Python's numbers": text.replace('"count"', '"min": [NaN, -Infinity], "count"'),
            "wrong length, and a further chunk": glb[:8] + bytes(4) + glb[12:] + struct.pack("<I", 4) + b"XTRA1234"})
        self.assertEqual(self.guardband("info - --json", input=glb).stdout.count(b'"format": "gltf"'), 1)

    def test_every_accessor_gives_the_same_depth_and_ids(self):
        spellings = {kind: simple(POINTS, FACES, kind) for kind in ("u1", "u4")}
        spellings["no indices"] = simple(POINTS[np.ravel(FACES)])
        for name, positions, scale in (
                ("stride", lambda m: m.accessor(POINTS, padding=8), 1),
                ("sparse", lambda m: m.sparse(m.accessor(POINTS * (np.arange(36) % 5 > 0)[:, None]),
                                              range(0, 36, 5), POINTS[::5], "u1"), 1),
                ("sparse on zeros", lambda m: m.sparse(m.zeros(36), range(36), POINTS, "u4"), 1),
                ("bytes", lambda m: m.accessor(POINTS * 16, "u1", 1), 1 / 16),
                ("shorts", lambda m: m.accessor(POINTS * 16, "i2", 2), 1 / 16),
                ("a few of many", lambda m: m.accessor([*POINTS, *np.full((500, 3), 99)]), 1)):
            model = spellings[name] = Model()
            model.node(mesh=model.mesh(positions(model), FACES), scale=[scale] * 3)
        self.assert_like_obj(spellings)
        self.assertEqual(self.info(spellings["a few of many"])["vertices"], 36)

    def test_normalized_integers_are_fractions(self):
        for kind, low, high in (("i1", -128, 127), ("u1", 51, 255), ("i2", -32768, 32767), ("u2", 13107, 65535)):
            model = Model()
            model.mesh(model.accessor([(low, 0, 0), (high, 0, 0), (high, high, 0)], kind, normalized=True))
            bounds = self.info(model)["bounds"]
            np.testing.assert_allclose([bounds["min"], bounds["max"]], [(-1 if low < 0 else .2, 0, 0), (1, 1, 0)], 1e-6)

    def test_strips_and_fans_keep_their_order_and_facing(self):
        strip = [(x, y, x % 2) for x in range(4) for y in (1, 0)]
        self.assert_like_obj({"strip": simple(strip, mode=5)}, strip,
                             [(i, i + 1 + i % 2, i + 2 - i % 2) for i in range(6)])
        fan = [(0, 0, 1), *((np.cos(a), np.sin(a), 0) for a in range(6))]
        self.assert_like_obj({"fan": simple(fan, mode=6)}, np.float32(fan), [(i + 1, i + 2, 0) for i in range(5)])

    def test_points_and_lines(self):
        for mode, elements in enumerate(("p 1 2 3 4", "l 1 2\nl 3 4", "l 1 2 3 4 1", "l 1 2 3 4")):
            np.testing.assert_array_equal(self.outputs(simple(SQUARE, mode=mode)),
                                          self.outputs(obj_text(SQUARE, []) + elements))

    def test_which_scene_is_drawn(self):
        model = Model()
        meshes = [model.mesh(TRIANGLE * count) for count in (1, 2, 4)]
        self.assert_drawn(model, 7)
        nodes = [model.node(mesh=mesh) for mesh in meshes[:2]]
        self.assert_drawn(model, 3)
        model.json["scenes"] = [{"nodes": [node]} for node in nodes]
        self.assert_drawn(model, 1)
        model.json["scene"] = 1
        self.assert_drawn(model, 2)

    def test_nested_mirrored_and_instanced_copies_are_numbered_depth_first(self):
        model = Model()
        cube = model.add("meshes", name="cube", primitives=[
            model.primitive(CUBE_CORNERS, faces) for faces in (CUBE_TRIANGLES[:5], CUBE_TRIANGLES[5:])])
        outer, inner = matrix((1, 1, 0), (1, 2, 3), 40, (.5, .7, .6)), matrix((4, 0, 0), (0, 1, 0), 10, (-1, 1, 1))
        stances = [((-3, -3, 0), (1, 0, 0), 30, (1, 1, 1)), ((2, -3, 0), (0, 1, 0), 70, (1, .5, 1))]
        crowd = model.node(mesh=cube, translation=[0, 0, 1], extensions={"EXT_mesh_gpu_instancing": {"attributes": {
            "TRANSLATION": model.accessor([s[0] for s in stances]), "SCALE": model.accessor([s[3] for s in stances]),
            "ROTATION": model.accessor([quaternion(*s[1:3]) for s in stances])}}})
        child = model.node(name="child", mesh=cube, matrix=inner.T.ravel().tolist())
        hidden = model.node(children=[model.node(mesh=cube)], extensions={"KHR_node_visibility": {"visible": False}})
        parent = model.node(name="parent", mesh=cube, children=[child, hidden], translation=[1, 1, 0],
                            rotation=quaternion((1, 2, 3), 40), scale=[.5, .7, .6])
        model.add("scenes", nodes=[parent, crowd])
        places = [outer, outer @ inner, *(matrix((0, 0, 1)) @ matrix(*stance) for stance in stances)]
        faces = [np.array(face)[::-1 if i == 1 else 1] + 8 * i for i in range(4) for face in CUBE_TRIANGLES]
        self.assert_poses_as(model, "--segments s.npy", np.vstack([moved(m, CUBE_CORNERS) for m in places]), faces)
        np.testing.assert_array_equal(np.load("s.npy"), np.load("i.npy") // 12)
        info = self.assert_drawn(model, 48)
        self.assertEqual((info["instances"], [s["object"] for s in info["segments"]]),
                         (4, ["parent", "child", "cube", "cube"]))

    def test_a_later_copy_may_be_a_decal(self):
        def sign(lift):
            model = Model()
            wall, label = model.mesh(SQUARE, HALVES), model.mesh(np.multiply(SQUARE, .4), HALVES)
            parts = [model.node(mesh=label, translation=[2, 0, 0]), model.node(mesh=wall),
                     model.node(mesh=label, translation=[.1, .2, lift])]
            model.node(children=parts, rotation=quaternion((1, 2, 3), 25))
            return np.isin(self.outputs(model, "--up y")[1], (4, 5))
        np.testing.assert_array_equal(sign(0), sign(1e-4))
        self.assertGreater(sign(0).sum(), 50)

    def test_back_faces_are_culled_where_the_material_is_single_sided(self):
        model = simple(SQUARE, np.flip(HALVES), material=0)
        for sides, option, seen in ((False, "", False), (False, "--cull none", True), (True, "", True),
                                    (True, "--cull back", False)):
            model.json["materials"] = [{"doubleSided": sides}]
            self.write(model)
            said = self.guardband(f"render model.obj {FRONT} --mask m.npy {option}").stderr
            self.assertEqual(np.load("m.npy").any(), seen)
            self.assertEqual("single-sided" in said, not sides and not option)

    @needs("Draco")
    def test_draco(self):
        """The file holds the cube, as Google's encoder packs it."""
        self.write((CORPUS / "draco").read_bytes())
        self.guardband("render model.obj --size 64x48 --depth d.npy --strict")
        self.guardband("render cube.obj --size 64x48 --depth e.npy")
        np.testing.assert_allclose(np.load("d.npy"), np.load("e.npy"), rtol=1e-5)

    @needs("meshoptimizer")
    def test_meshopt_with_every_mode_and_filter(self):
        normals = np.random.default_rng(1).normal(size=(36, 3)) * (1, 1, 0) + (0, 0, .5)
        normals[::2, 2] *= -1
        normals /= np.linalg.norm(normals, axis=1)[:, None]
        for mode, kind in (("TRIANGLES", "i1"), ("INDICES", "i2")):
            plain, packed = simple(POINTS, FACES, attributes={"NORMAL": normals}), meshopt_model(mode, kind, normals)
            plain.json["nodes"][0]["rotation"] = quaternion((1, -2, 3), 20)
            results = []
            for model in plain, packed:
                self.write(model)
                self.guardband("render model.obj --strict --time 0 -q --size 64x48 --depth d.npy --normals n.npy "
                               "--ids i.npy --eye 2,2,9 --target 2,2,0")
                results.append([np.load(f"{name}.npy") for name in "idn"])
            same = results[0][0] == results[1][0]
            self.assertGreater(same.mean(), .995)
            np.testing.assert_allclose(results[0][1][same], results[1][1][same], rtol=1e-3)
            self.assertLess(np.abs(results[0][2] - results[1][2])[same].mean(), .01)
        packed.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"]["byteStride"] = 13
        self.assert_refused(packed, "meshopt", "byteStride")


def meshopt_model(index_mode, normal_kind, normals):
    """Packed by meshoptimizer's own encoders."""
    library, model, size = ctypes.CDLL(ctypes.util.find_library("meshoptimizer")), Model(), ctypes.c_size_t
    model.add("buffers", byteLength=9999, extensions={"EXT_meshopt_compression": {"fallback": True}})
    library.meshopt_encodeIndexVersion(1)

    def filtered(name, values, stride, bits):
        out = ctypes.create_string_buffer(len(values) * stride)
        library["meshopt_encodeFilter" + name](out, size(len(values)), size(stride), bits,
                                               np.float32(values).tobytes(), 0)
        return out.raw

    def accessor(data, count, stride, mode="ATTRIBUTES", kind=5126, shape="VEC3", name="NONE", **members):
        encoder = {"ATTRIBUTES": "VertexBuffer", "TRIANGLES": "IndexBuffer", "INDICES": "IndexSequence"}[mode]
        out = ctypes.create_string_buffer(9999)
        length = library["meshopt_encode" + encoder](out, size(9999), data, size(count), size(stride))
        index = model.view(out.raw[:length])
        packing = {**model.json["bufferViews"][index], "mode": mode, "filter": name, "count": count, "byteStride": stride}
        model.json["bufferViews"][index] = {"buffer": 1, "byteLength": count * stride, "byteStride": stride,
                                            "extensions": {"EXT_meshopt_compression": packing}}
        return model.add("accessors", bufferView=index, count=count, componentType=kind, type=shape, **members)

    stride = 4 * int(normal_kind[1])
    attributes = {
        "POSITION": accessor(filtered("Exp", POINTS, 12, 16), 36, 12, name="EXPONENTIAL"),
        "NORMAL": accessor(filtered("Oct", np.pad(normals, ((0, 0), (0, 1))), stride, 2 * stride), 36, stride,
                           kind={4: 5120, 8: 5122}[stride], name="OCTAHEDRAL", normalized=True)}
    indices = accessor(np.uint32(FACES).tobytes(), 3 * len(FACES), 2, index_mode, 5123, "SCALAR")
    node = model.node(mesh=model.add("meshes", primitives=[{"attributes": attributes, "indices": indices}]))
    model.animate(node, "rotation", [0], accessor(filtered("Quat", [quaternion((1, -2, 3), 20)], 8, 16), 1, 8, kind=5122,
                                                  shape="VEC4", name="QUATERNION", normalized=True))
    return model


@needs("cJSON")
class Animation(GltfTest):
    def test_step_linear_and_cubic_keys(self):
        times, places = [1, 2, 4], np.array([(-3, 0, 0), (1, 2, 0), (3, -2, 1)], float)
        arriving, leaving = np.array([(9, 9, 9), (1, 0, 2), (0, 3, 0)]), np.array([(4, -2, 0), (-2, 1, 0), (9, 9, 9)])

        def cubic(time):
            """The one cubic with those values and slopes at its ends."""
            i = int(time >= 2)
            ends = [row for t in times[i:i + 2] for row in ([1, t, t * t, t ** 3], [0, 1, 2 * t, 3 * t * t])]
            return time ** np.arange(4) @ np.linalg.solve(ends, [places[i], leaving[i], places[i + 1], arriving[i + 1]])

        model = simple(CUBE_CORNERS, CUBE_TRIANGLES)
        model.json["nodes"][0]["translation"] = [0, 3, 0]
        curves = {"STEP": lambda time: places[np.searchsorted(times, time, "right") - 1], "CUBICSPLINE": cubic,
                  "LINEAR": lambda time: [np.interp(time, times, axis) for axis in places.T]}
        for name, curve in curves.items():
            keys = np.stack([arriving, places, leaving], 1).reshape(-1, 3) if curve is cubic else places
            model.animate(0, "translation", times, keys, name, name)
            for time in (-1, 1.25, 2, 3.5, 9):
                self.assert_poses_as(model, f"--animation {name} --time {time}",
                                     CUBE_CORNERS + curve(np.clip(time, 1, 4)), CUBE_TRIANGLES)
        self.assert_poses_as(model, "", CUBE_CORNERS + (0, 3, 0), CUBE_TRIANGLES)
        self.assert_poses_as(model, "--time 1.9", CUBE_CORNERS + places[0], CUBE_TRIANGLES)
        self.assert_poses_as(model, "--time 1.5 --animation 2", CUBE_CORNERS + (-1, 1, 0), CUBE_TRIANGLES)
        self.assertEqual(self.info(model)["animations"], [{"name": name, "duration": 4} for name in curves])
        self.refused("render model.obj --animation Walk -o a.png", "Walk", "0 STEP, 1 CUBICSPLINE")

    def test_rotation_turns_evenly_and_the_short_way(self):
        model, axis = simple(CUBE_CORNERS * 2, CUBE_TRIANGLES), (1, 2, -1)
        model.animate(0, "rotation", [0, 1], [quaternion(axis, 10), np.negative(quaternion(axis, 170))])
        model.animate(0, "scale", [0, 1], [(1, 1, 1), (2, 1, 0)])
        for time in (.2, .9):
            expected = matrix(axis=axis, degrees=10 + 160 * time, scale=(1 + time, 1, 1 - time))
            self.assert_poses_as(model, f"--time {time}", moved(expected, CUBE_CORNERS * 2), CUBE_TRIANGLES)

    def test_morph_targets_then_a_skin(self):
        random, model = np.random.default_rng(3), Model()
        offsets = random.uniform(-.5, .5, (2, 36, 3)) * (np.arange(36) % 3 > 0)[:, None]
        shares = random.dirichlet(np.ones(8), 36)
        joints = random.integers(0, 2, (36, 8))
        binds = [matrix((-2, -2, 0)), matrix((-3, -2, 0), degrees=15)]
        places = np.flatnonzero(np.arange(36) % 3)
        mesh = model.mesh(POINTS, FACES, targets=[
            {"POSITION": model.accessor(offsets[0])},
            {"POSITION": model.sparse(model.zeros(36), places, offsets[1][places])}], attributes={
            **{f"JOINTS_{i}": model.accessor(joints[:, 4 * i:4 * i + 4], "u1") for i in (0, 1)},
            **{f"WEIGHTS_{i}": shares[:, 4 * i:4 * i + 4] * .9 for i in (0, 1)}})
        model.json["meshes"][mesh]["weights"] = [.5, -1]
        elbow = model.node(translation=[1, 0, 0])
        root = model.node(children=[elbow], translation=[0, -1, 1])
        skin = model.add("skins", joints=[root, elbow], inverseBindMatrices=model.accessor([m.T.ravel() for m in binds]))
        figure = model.node(mesh=mesh, skin=skin, translation=[50, 0, 0])  # which a skin overrules

        def expected(weights, degrees, side=1):
            world = matrix((0, -1, 1), scale=(side, 1, 1))
            bones = [world @ binds[0], world @ matrix((1, 0, 0), (0, 1, 1), degrees) @ binds[1]]
            ends = np.array([moved(bone, POINTS + np.tensordot(weights, offsets, 1)) for bone in bones])
            return sum(shares[:, [i]] * ends[joints[:, i], range(36)] for i in range(8))

        self.assert_poses_as(model, "", expected((.5, -1), 0), FACES)
        model.animate(elbow, "rotation", [0, 2], [quaternion((0, 1, 1), angle) for angle in (0, 60)])
        model.animate(figure, "weights", [0, 2], [(0, 1), (1, 0)])
        self.assert_poses_as(model, "", expected((.5, -1), 0), FACES)
        self.assert_poses_as(model, "--time 1.5", expected((.75, .25), 45), FACES)
        model.json["nodes"][root]["scale"] = [-1, 1, 1]
        self.assert_poses_as(model, "--time 1.5", expected((.75, .25), 45, -1), np.flip(FACES, 1))

    def test_normals_follow_morphs_and_a_skin_that_stretches(self):
        model = Model()
        mesh = model.mesh(SQUARE, HALVES, targets=[{"NORMAL": model.accessor([(1, 0, 0)] * 4)}], attributes={
            "NORMAL": [(0, 0, 1)] * 4, "JOINTS_0": model.accessor(np.zeros((4, 4)), "u2"),
            "WEIGHTS_0": model.accessor([(255, 0, 0, 0)] * 4, "u1", normalized=True)})
        model.node(mesh=mesh, weights=[1], skin=model.add("skins", joints=[model.node(scale=[2, 1, 1])]))
        self.write(model)
        self.guardband(f"render model.obj {FRONT} --normals n.npy")
        np.testing.assert_allclose(np.abs(np.load("n.npy")[32, 32]), np.array([1, 0, 2]) / 5 ** .5, atol=1e-5)

    def test_morph_targets_change_colours_and_texture_coordinates(self):
        model = Model()
        model.node(mesh=model.mesh(SQUARE, HALVES, attributes={"COLOR_0": [(1, 0, 0)] * 4},
                                   targets=[{"COLOR_0": model.accessor([(-2, 0, 2)] * 4)}]))
        model.animate(0, "weights", [0, 1], [0, 1])
        self.assertEqual([self.colors(model, f"--time {time}")[0] for time in (0, .5, 1)], [RED, BLUE, BLUE])
        model = Model()
        texture = {"index": model.texture(QUARTERS, magFilter=9728, wrapS=33071, wrapT=33071), "texCoord": 1}
        model.node(mesh=model.mesh(SQUARE, HALVES, attributes={"TEXCOORD_1": [(.25, .25)] * 4},
                                   material=model.add("materials", pbrMetallicRoughness={"baseColorTexture": texture}),
                                   targets=[{"TEXCOORD_1": model.accessor([offset] * 4)} for offset in ((.5, 0), (0, .5))]))
        model.animate(0, "weights", [0, 1, 2], [(0, 0), (1, 0), (0, 1)])
        self.assertEqual([self.colors(model, f"--time {time}")[0] for time in (0, 1, 2)], [RED, GREEN, BLUE])

    def test_nodes_weigh_one_mesh_each_in_their_own_way(self):
        model = Model()
        mesh = model.mesh(SQUARE, HALVES, targets=[{"POSITION": model.accessor([(3, 0, 0)] * 4)}])
        nodes = [model.node(mesh=mesh), model.node(mesh=mesh, weights=[-1]), model.node(mesh=mesh)]
        model.animate(nodes[2], "weights", [0, 1], [0, 2])
        self.assert_poses_as(model, "--time .5", np.vstack([np.add(SQUARE, (x, 0, 0)) for x in (0, -3, 3)]),
                             [np.add(face, 4 * i) for i in range(3) for face in HALVES])

    def test_frames_share_a_framing_that_holds_them_all(self):
        model = simple(CUBE_CORNERS, CUBE_TRIANGLES)
        model.animate(0, "translation", [0, 2], [(0, 0, 0), (16, 0, 0)])
        model.animate(0, "scale", [0, 1, 2], [(1, 1, 1), (0, 0, 0), (1, 1, 1)], name="vanish")
        self.write(model)
        self.guardband("render model.obj --frames 4 --size 80x60 --depth 'd{n}.npy' --camera-json 'c{n}.json'")
        self.assertEqual(len({path.read_text() for path in Path().glob("c*.json")}), 1)
        view = ",".join(map(repr, camera("c0000.json")["world_to_clip"].ravel().tolist()))
        Path("times.txt").write_text("--time 1.5\n--time 0\n--time .5\n--time 1\n")
        self.guardband(f"render model.obj --views times.txt --matrix {view} --size 80x60 --mask 'm{{n}}.npy'")
        for n in range(4):
            mask = np.load(f"d000{n}.npy") > 0
            np.testing.assert_array_equal(mask, np.load(f"m000{(n + 1) % 4}.npy") > 0)
            self.assertTrue(mask.any() and not mask[[0, -1]].any() and not mask[:, [0, -1]].any())
        self.guardband("render model.obj --frames 2 --animation vanish --size 8x8 --ao --edges -o 'v{n}.png'")
        self.assertIn("no animation", self.guardband("render cube.obj --time 1 --size 8x8 -o a.png").stderr)

    def test_cameras_by_name_and_number(self):
        model = simple(CUBE_CORNERS, CUBE_TRIANGLES)
        model.add("cameras", type="orthographic", orthographic={"xmag": 9, "ymag": 3, "znear": 0, "zfar": 20})
        model.add("cameras", name="Wide", type="perspective", perspective={"yfov": 1, "znear": .25})
        dolly = model.node(name="Dolly", camera=1, translation=[0, 0, 3])
        model.json["scenes"][0]["nodes"] += [model.node(children=[dolly], rotation=quaternion((0, 1, 0), 30), scale=[2] * 3),
                                             model.node(name="Plan", camera=0, translation=[0, 0, 5])]
        model.animate(dolly, "translation", [0, 1], [(0, 0, 3), (0, 0, 5)])
        self.assertEqual(self.info(model)["cameras"], [{"name": "", "object": "Plan", "projection": "orthographic"},
                                                       {"name": "Wide", "object": "Dolly", "projection": "perspective"}])
        for options, distance, focal in (("--camera 1", 6, 30 / np.tan(.5)), ("--camera Wide --time .5", 8, 30 / np.tan(.5)),
                                         ("--camera Dolly --fov 90", 6, 30)):
            self.guardband(f"render model.obj {options} --size 80x60 --camera-json c.json")
            view = camera("c.json")
            expected = matrix(axis=(0, 1, 0), degrees=30) @ matrix((0, 0, distance), scale=(1, -1, -1))
            np.testing.assert_allclose(view["camera_to_world"], expected, atol=1e-12)
            np.testing.assert_allclose([view["K"][1, 1], view["near"]], [focal, .25])
        Path("views.txt").write_text("--size 80x60\n--size 80x60 --eye 0,0,9\n")
        self.guardband("render model.obj --camera Plan --views views.txt --camera-json 'c{n}.json'")
        self.assertEqual((camera("c0000.json")["K"][1, 1], camera("c0000.json")["far"]), (10, 20))
        self.assertEqual(camera("c0001.json")["projection"], "perspective")
        self.refused("render model.obj --camera 2 -o a.png", "--camera", "0 Plan, 1 Wide")


@needs("cJSON")
class Materials(GltfTest):
    def quarters(self, model, shading="unlit"):
        """The colours in the middle of the square's quarters, in reading order."""
        self.write(model)
        self.guardband(f"render model.obj {FRONT} --strict --shading {shading} --aa 1 --background black -o c.png")
        return picture("c.png")[16::32, 16::32, :3].reshape(4, 3).tolist()

    def textured(self, uv=SQUARE_UV, image=QUARTERS, sampler=(), material=(), attributes=(), **reference):
        model = simple(SQUARE, HALVES, material=0, attributes={"TEXCOORD_0": uv, **dict(attributes)})
        texture = model.texture(image, magFilter=9728, **dict(sampler))
        model.add("materials", pbrMetallicRoughness={"baseColorTexture": {"index": texture, **reference}}, **dict(material))
        return model

    def test_the_base_colour_is_a_product_in_linear_light(self):
        model = self.textured(image=png([[(255, 188, 255)]]), attributes={"COLOR_0": [(1, 1, .25)] * 4})
        model.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [.2, .5, .8, 1]
        light = np.array([.2, .5 * ((188 / 255 + .055) / 1.055) ** 2.4, .2])
        np.testing.assert_allclose(self.quarters(model)[0], 255 * (1.055 * light ** (1 / 2.4) - .055), atol=1)

    def test_images_lie_anywhere(self):
        model = self.textured()
        Path("a b.png").write_bytes(QUARTERS)
        for image in (model.json["images"][0], {"uri": data_uri(QUARTERS)}, {"uri": "a%20b.png"}):
            model.json["images"] = [image]
            self.assertEqual(self.quarters(model), [RED, GREEN, BLUE, WHITE])

    @needs("libwebp")
    @unittest.skipUnless(features.check("webp"), "Pillow writes no WebP")
    def test_webp_comes_before_its_fallback(self):
        model, out = self.textured(), io.BytesIO()
        Image.new("RGB", (2, 2), tuple(BLUE)).save(out, "webp", lossless=True)
        model.json["textures"][0]["extensions"] = {"EXT_texture_webp": {"source": model.add("images", uri=data_uri(out.getvalue()))}}
        self.assertEqual(self.quarters(model), [BLUE] * 4)

    def test_samplers_transforms_and_sets(self):
        def transformed(**members):
            return {"extensions": {"KHR_texture_transform": members}}

        beyond, flipped = np.add(SQUARE_UV, 1), np.subtract(1, SQUARE_UV)
        for model, expected in (
                (self.textured(beyond), [RED, GREEN, BLUE, WHITE]),
                (self.textured(beyond, sampler={"wrapS": 33648, "wrapT": 33071}), [WHITE, BLUE, WHITE, BLUE]),
                (self.textured(**transformed(offset=[0, .5], scale=[1, .5])), [BLUE, WHITE, BLUE, WHITE]),
                # A quarter turn takes (u, v) to (v, -u).
                (self.textured(**transformed(rotation=np.pi / 2)), [BLUE, RED, WHITE, GREEN]),
                (self.textured(attributes={"TEXCOORD_1": flipped}, texCoord=1), [WHITE, BLUE, GREEN, RED]),
                (self.textured(attributes={"TEXCOORD_3": flipped}, **transformed(texCoord=3)), [WHITE, BLUE, GREEN, RED])):
            self.assertEqual(self.quarters(model), expected)

    def test_two_maps_use_two_sets(self):
        model = self.textured(image=png([[(0, 0, 0)]]), attributes={"TEXCOORD_1": np.subtract(1, SQUARE_UV)})
        model.json["materials"][0].update(
            emissiveFactor=[1, 1, 1], emissiveTexture={"index": model.texture(QUARTERS, magFilter=9728), "texCoord": 1})
        self.assertEqual([np.argmax(color) for color in self.quarters(model, "studio")[1:]], [2, 1, 0])

    def test_alpha_modes(self):
        image = png([[(255, 255, 255, 0), (255, 255, 255, 100)], [(255, 255, 255, 160), (255, 255, 255, 255)]])
        for material, factor, seen in (({}, 0, [1, 1, 1, 1]), ({"alphaMode": "MASK"}, 1, [0, 0, 1, 1]),
                                       ({"alphaMode": "MASK", "alphaCutoff": .3}, 1, [0, 1, 1, 1]),
                                       ({"alphaMode": "MASK"}, .6, [0, 0, 0, 1]),
                                       ({"alphaMode": "MASK", "alphaCutoff": 0}, 0, [1, 1, 1, 1])):
            model = self.textured(image=image, material=material)
            model.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = [1, 1, 1, factor]
            self.assertEqual([color[0] // 255 for color in self.quarters(model)], seen, material)
        model = self.textured(image=image, material={"alphaMode": "BLEND", "extensions": {"KHR_materials_unlit": {}}})
        levels = [color[0] for color in self.quarters(model, "studio")]
        self.assertTrue(0 == levels[0] < levels[1] < levels[2] < levels[3] == 255, levels)

    def test_the_options_for_one_model(self):
        def halves(*materials, **attributes):
            model = Model()
            looks = [{} if members is None else {"material": model.add("materials", name=f"m{i}", pbrMetallicRoughness=members)}
                     for i, members in enumerate(materials)]
            primitives = [model.primitive(SQUARE, half, attributes=attributes, **look) for half, look in zip(HALVES, looks)]
            model.node(mesh=model.add("meshes", primitives=[*primitives, model.primitive(SQUARE, [1, 3], mode=1)]))
            return model
        white, orange = {"baseColorFactor": [1, 1, 1, 1]}, [255, 102, 0]
        self.assertEqual(self.colors(halves(None, {}), "--color ff6600 --hide lines"), [orange, orange])
        self.assertEqual(self.colors(halves(white, None), "--color ff6600 --hide lines"), [WHITE, orange])
        self.assertEqual(self.colors(halves(None, {}, COLOR_0=[(0, 0, 1)] * 4), "--color ff6600 --hide lines"), [BLUE, BLUE])
        Path("t.png").write_bytes(png([[GREEN + [0]] * 8] * 4 + [[RED + [255]] * 8] * 4))
        mapped = halves({"baseColorFactor": [0, 0, 1, 1]}, None, TEXCOORD_0=SQUARE_UV)
        for alpha, expected in (("auto", GREEN), ("cut", BLUE)):
            self.assertEqual(self.colors(mapped, f"--texture t.png --alpha {alpha} --background 0000ff --hide lines"), [RED, expected])
        self.colors(halves(white, {}), "--segment-by material --segments s.npy --hide lines")
        self.assertEqual(np.load("s.npy")[[48, 15], [48, 15]].tolist(), [0, 1])

    def test_a_lamp_lights_what_its_node_points_at(self):
        model = simple(SQUARE, HALVES, material=0)
        model.add("materials", pbrMetallicRoughness={"metallicFactor": 0, "baseColorFactor": [.2, .2, .2, 1]})
        unlit = self.quarters(model, "studio")
        model.json["extensions"] = {"KHR_lights_punctual": {"lights": [
            {"type": "spot", "color": [1, 0, 0], "intensity": 9, "spot": {"outerConeAngle": .3}}]}}
        model.json["scenes"][0]["nodes"].append(model.node(
            translation=[-.5, .5, 1], rotation=quaternion((0, 1, 0), -45), extensions={"KHR_lights_punctual": {"light": 0}}))
        gain = np.subtract(self.quarters(model, "studio"), unlit)
        self.assertGreater(gain[1, 0], 30)
        self.assertFalse(gain[[0, 2, 3]].any())


@needs("cJSON")
class BadFiles(GltfTest):
    def two_meshes(self):
        model = Model()
        model.add("scenes", nodes=[model.node(mesh=model.mesh(SQUARE, HALVES)), model.node(mesh=model.mesh(TRIANGLE))])
        return model

    def test_what_can_be_drawn_is_drawn(self):
        self.assert_drawn(simple(SQUARE, [(0, 1, 2), (0, 2, 4)]), 1, "missing-vertex")
        self.assert_drawn(simple(POINTS, FACES).glb()[:-60], len(FACES) - 10, "cut-short")
        self.assert_drawn(simple(SQUARE, HALVES, material=3), 2, "missing-material")
        self.assert_drawn(simple(SQUARE, HALVES, attributes={"NORMAL": [(0, 0, 1)]}), 2, "missing-attribute")
        self.assert_drawn(simple([*SQUARE[:3], (0, np.inf, 0)], HALVES), 2, "not-finite")
        for spoil, triangles, kind, named in (
                (lambda j: j["accessors"][2].update(count=4), 2, "bad-element", "meshes[1].primitives[0]"),
                (lambda j: j["nodes"][0].update(mesh=-1), 1, "missing-object", "nodes[0]"),
                (lambda j: j["nodes"][0].update(children=[7]), 3, "missing-object", "nodes[7]"),
                (lambda j: j["nodes"][0].update(skin=0), 3, "bad-animation", "skins[0]"),
                (lambda j: j["nodes"][0].update(scale=[float("inf")] * 3), 1, "not-finite", "transform"),
                (lambda j: j.update(extensionsUsed=["ACME_fur"]), 3, "unknown-extension", "ACME_fur")):
            model = self.two_meshes()
            spoil(model.json)
            self.assertIn(named, self.assert_drawn(model, triangles, kind)["warnings"][0]["message"])

    def test_errors_name_the_place_and_the_cause(self):
        model = simple(SQUARE, HALVES)
        self.assert_refused(model.text(indent=1).replace('"scenes":', '"scenes"'), "model.obj:", "malformed")
        self.assert_refused(model.text()[:-40], "cut short")
        self.assert_refused(model.text("gone.bin"), "buffers[0]", "gone.bin")
        self.assert_refused(model.text("scheme://nowhere/a.bin"), "nothing is fetched")
        self.assert_refused(model.text("data:;base64,@@@@"), "base64")
        self.assert_refused('{"name": "a package"}', "not glTF")
        self.assert_refused('{"asset": {"version": "2.0"}, "scene": 0}', "no meshes")
        self.assert_refused('{"asset": {"version": "1.0"}, "meshes": {}}', "glTF 1", "assimp")
        self.assert_refused(model.text().replace('"2.0"', '"3.0"'), "version 3.0")
        model.json["extensionsRequired"] = ["KHR_texture_transform", "ACME_fur"]
        self.assert_refused(model, "ACME_fur")

    def test_buffers_and_images_obey_confinement_and_limits(self):
        model = simple(POINTS, FACES, material=0)
        model.add("materials", emissiveTexture={"index": model.add("textures", source=model.add("images", uri="../a.png"))})
        Path("inner").mkdir()
        Path("a.bin").write_bytes(model.bytes)
        Path("a.png").write_bytes(QUARTERS)
        Path("inner/a.gltf").write_text(model.text("../a.bin"))
        Path("inner/b.glb").write_bytes(model.glb())
        self.assertEqual([Path(name).name for name in self.objects("info inner/a.gltf --json")[0]["files"]],
                         ["a.gltf", "a.bin", "a.png"])
        self.refused("info inner/a.gltf --confine inner", "confining", status=1)
        self.refused("info inner/b.glb --confine inner --strict", "confining", status=1)
        for limit in ("triangles 49", "vertices 35", "texture-side 1", "file-bytes 700", "instances 0"):
            self.refused(f"info inner/a.gltf --max-{limit}", "limit", status=1)

    def test_bombs_end_at_once(self):
        def with_nodes(nodes):
            model = simple(TRIANGLE)
            model.json["nodes"] = nodes
            return model

        vast, sparse, crowd, reused = simple(TRIANGLE), Model(), simple(TRIANGLE), Model()
        vast.json["accessors"][0]["count"] = 2 ** 32 - 1
        sparse.mesh(sparse.sparse(sparse.zeros(900_000_000), [0], [(1, 1, 1)]))
        crowd.json["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": crowd.zeros(10 ** 9)}}}
        reused.add("meshes", primitives=[reused.primitive(TRIANGLE, np.arange(200_000) % 3, "u1", mode=5)] * 2000)
        for bomb, cause in (
                (with_nodes([{"children": [1]}, {"mesh": 0, "children": [0]}]), "cycle"),
                (with_nodes([{"mesh": 0}, {"children": [2]}, {"children": [1]}]), "cycle"),
                (with_nodes([*({"children": [i + 1, i + 1]} for i in range(60)), {"mesh": 0}]), "instances"),
                ('{"a":' + "[" * 1_000_000, "levels"), (vast, "does not fit"), (sparse, "expanded"),
                (crowd, "instances"), (reused, "expanded"), (gzip.compress(b'{"a":[' + b"0," * 2 ** 22 + b"0]}"), "values"),
                (gzip.compress(b'{"a":[' + b"0," * 2 ** 20) + gzip.compress(b"0," * 2 ** 20) * 2000, "limit")):
            with self.subTest(cause):
                self.write(bomb)
                self.refused("info model.obj", cause, status=1, preexec_fn=cap_memory)

    def test_a_long_chain_of_nodes_needs_no_stack(self):
        model = simple(TRIANGLE)
        model.json["nodes"] = [*({"children": [i + 1], "translation": [1, 0, 0]} for i in range(100_000)), {"mesh": 0}]
        self.assertEqual(self.info(model)["bounds"]["min"], [100_000, 0, 0])
