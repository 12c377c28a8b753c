"""Scenes from arrays, against closed forms and against the same geometry in a file."""
import base64
import gc
import importlib.util
import itertools
import json
import os
import pickle
import subprocess
import sys
import unittest
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import guardband as gb
import numpy as np
from PIL import Image
from support import (CUBE_CORNERS, CUBE_FACES, FRONT, OUTPUTS, SQUARE, SQUARE_UV, PackageTest, moved, obj_text,
                     terrain)

QUAD = [(0, 1, 2, 3)]
TILES = np.array([[(255, 0, 0), (0, 255, 0)], [(0, 0, 255), (255, 255, 0)]], np.uint8).repeat(4, 0).repeat(4, 1)


def front(thing, **more):
    return gb.render(thing, outputs=OUTPUTS, **{**FRONT, **more})


def on_square(frame):
    return frame.color[12:20, 12:20, :3]


class Meshes(PackageTest):
    def test_arrays_give_what_their_file_gives(self):
        corners = np.vstack([CUBE_CORNERS, [(0, 2, 1), (3, 0, 0)]])
        ragged = [*CUBE_FACES[:5], (1, 5, 7, 8, 3), (4, 9, 6)]
        for faces in (CUBE_FACES, ragged, np.array(ragged, object), terrain(2)[1]):
            Path("flat.obj").write_text("s off\n" + obj_text(corners, faces))
            frame = gb.render(gb.Mesh(corners, faces), size=48, edges=True, outputs=("ids", "mask", "segments"))
            self.assert_as_command(frame, "flat.obj", "--size 48")
        frame = gb.render(gb.Mesh(CUBE_CORNERS, CUBE_FACES), size=48, wireframe=True)
        self.assert_as_command(frame, "cube.obj", "--size 48 --wireframe")

    def test_any_number_type_order_and_stride_will_do(self):
        def forms(array, types):
            yield from (array.tolist(), array.ravel(), array.astype(object), np.asfortranarray(array))
            yield from (array[::-1].copy()[::-1], np.repeat(array, 2, axis=1)[:, ::2])
            yield np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
            yield from (array.astype(kind) for kind in types.split())

        vertices, faces = CUBE_CORNERS, np.array(CUBE_FACES)[:, :3]
        wanted = gb.render(gb.Mesh(vertices, faces), size=24, outputs=OUTPUTS)
        for pair in itertools.chain(((form, faces) for form in forms(vertices, "i1 >i4 i8 f2 >f4 g")),
                                    ((vertices, form) for form in forms(faces, "u1 >u2 i4 u8 f4"))):
            self.assert_same(gb.render(gb.Mesh(*pair), size=24, outputs=OUTPUTS), wanted)

    def test_colours_count_to_255_or_to_1(self):
        for color in ((255, 51, 0), (1, 0.2, 0), np.float32([255, 51, 0]), np.uint16([65535, 13107, 0, 65535])):
            for keywords in ({"colors": color}, {"colors": [color] * 4}, {"face_colors": [color]},
                             {"material": gb.Material(color)}):
                self.assertTrue((on_square(front(gb.Mesh(SQUARE, QUAD, **keywords))) == (255, 51, 0)).all(), keywords)
        self.assertTrue((on_square(front(gb.Mesh(SQUARE, QUAD, colors=np.uint8([1, 1, 0])))) == (1, 1, 0)).all())
        colors = np.random.default_rng(1).integers(0, 256, (6, 3), np.uint8)
        frame = gb.render(gb.Mesh(CUBE_CORNERS, CUBE_FACES, face_colors=colors), size=32, shading="unlit", aa="off",
                          outputs="color, ids")
        np.testing.assert_array_equal(frame.color[frame.ids >= 0][:, :3], colors[frame.ids[frame.ids >= 0]])

    def test_lines_points_and_nothing(self):
        points = front(gb.Mesh(SQUARE + 0.125), point_size=1)
        self.assertEqual(np.argwhere(points.ids == -2).tolist(), [[11, 12], [11, 20], [19, 12], [19, 20]])
        line = front(gb.Mesh(SQUARE + 0.125, [(0, 1)]), line_width=1)
        self.assertEqual(set(np.nonzero(line.mask)[0]), {19})
        for nothing in (gb.Scene(), gb.Mesh([]), gb.Mesh([], [], smooth=True), gb.Mesh(SQUARE, np.empty((0, 4))),
                        gb.Mesh(SQUARE * np.nan, QUAD, smooth=True), gb.Mesh(SQUARE * 1e300, QUAD)):
            self.assertFalse(gb.render(nothing, size=8, outputs="mask").mask.any())
            self.assertIsNone(gb.Scene(nothing).bounds)

    def test_normals_are_flat_given_or_smooth(self):
        np.testing.assert_allclose(front(gb.Mesh(SQUARE, QUAD, normals=[(3, 0, 4)] * 4)).normals[16, 16],
                                   (0.6, 0, 0.8), atol=1e-6)
        corners = np.vstack([np.eye(3), -np.eye(3)])
        faces = [face if sum(face) // 3 % 2 else face[::-1] for face in itertools.product((0, 3), (1, 4), (2, 5))]
        self.assert_same(front(gb.Mesh(corners, faces, smooth=True)), front(gb.Mesh(corners, faces, normals=corners)))

    def test_an_updated_mesh_draws_as_a_new_one(self):
        (first, faces), (second, _) = terrain(12), terrain(12, seed=1)
        colors = np.abs(second)
        mesh = gb.Mesh(first, faces, colors=np.abs(first), smooth=True)
        first[...] = np.nan  # it was copied
        scene = gb.Scene(mesh)
        before = gb.render(scene, size=40, outputs=OUTPUTS)
        kept = before.depth.copy()
        mesh.update(second)
        mesh.update(colors=colors)
        for wrong in ({"vertices": second[1:]}, {"uv": second[:, :2]}, {"colors": (1, 1, 1, 1)}, {"normals": second}):
            self.assertRaises(ValueError, mesh.update, **wrong)
        self.assert_same(gb.render(scene, size=40, outputs=OUTPUTS),
                         gb.render(gb.Mesh(second, faces, colors=colors, smooth=True), size=40, outputs=OUTPUTS))
        np.testing.assert_array_equal(before.depth, kept)
        np.testing.assert_array_equal(mesh.vertices, second.astype(np.float32))

    def test_far_vertices_keep_their_detail_as_a_files_do(self):
        (near, faces), survey = terrain(6), (5e5, 4e6, 300)
        Path("far.obj").write_text("s off\n" + obj_text(near + survey, faces))
        self.guardband("far.obj --size 40 --up y --depth depth.npy")
        mesh = gb.Mesh(near + survey, faces)
        np.testing.assert_allclose(mesh.vertices, near + survey, rtol=0, atol=1e-6)
        scene, shown = gb.Scene(mesh), {"size": 40, "outputs": "depth"}
        np.testing.assert_allclose(gb.render(pickle.loads(pickle.dumps(scene)), **shown).depth, np.load("depth.npy"), atol=1e-5)
        mesh.update(near)
        self.assert_same(gb.render(scene, **shown), gb.render(gb.Mesh(near, faces), **shown))

    def test_arrays_can_be_normalized(self):
        scene = gb.load(gb.Mesh(CUBE_CORNERS * (1, 4, 2) + 9, CUBE_FACES), normalize=True)
        np.testing.assert_allclose(scene.bounds, np.outer((-1, 1), (1, 4, 2)) / 8)
        self.assertIsNone(gb.load(gb.Scene(), normalize=True).bounds)
        self.assertRaisesRegex(TypeError, "'strict' only with a path", gb.load, scene, strict=True)

    def test_wrong_arrays_are_refused(self):
        for kind, words, keywords in [
            (ValueError, "vertices must have the shape", {"vertices": SQUARE[:, :2]}),
            (ValueError, "different lengths", {"vertices": [(0, 0, 0), (1, 1)]}),
            (TypeError, "vertices", {"vertices": None}), (TypeError, "vertices", {"vertices": "cube.obj"}),
            (TypeError, "vertices", {"vertices": SQUARE * 1j}), (TypeError, "faces", {"faces": [(True,) * 3]}),
            (ValueError, "index 4", {"faces": [(1, 2, 4)]}), (ValueError, "index -1", {"faces": [(0, 1, -1)]}),
            (ValueError, "index", {"faces": [(0, 1, 2**32)]}), (ValueError, "whole", {"faces": [(0, 1, np.nan)]}),
            (ValueError, "faces", {"faces": [(0, 1), (0, 1, 2)]}), (ValueError, "4 rows", {"normals": SQUARE[1:]}),
            (ValueError, "uv", {"uv": SQUARE}), (ValueError, "4 rows", {"colors": [(1, 1, 1)] * 5}),
            (TypeError, "Material", {"material": "gold"}),
        ]:
            with self.subTest(keywords), warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*ragged")  # numpy's own, before 1.24
                self.assertRaisesRegex(kind, words, gb.Mesh, **{"vertices": SQUARE, "faces": QUAD, **keywords})


class Materials(PackageTest):
    def square(self, **keywords):
        return gb.Mesh(SQUARE, QUAD, uv=SQUARE_UV, material=gb.Material(**keywords))

    def test_a_texture_of_any_form_lies_upright(self):
        image = Image.fromarray(TILES)
        for texture in (TILES, TILES / 255, TILES.tolist(), TILES.astype(np.uint16) * 257, np.asfortranarray(TILES),
                        image, image.convert("P"), gb.Texture(TILES)):
            mesh = self.square(texture=texture)
            gc.collect()
            np.testing.assert_array_equal(on_square(front(mesh)), TILES)
        np.testing.assert_array_equal(on_square(front(self.square(texture=TILES[..., 0])))[..., 2], TILES[..., 0])

    def test_a_textures_alpha_cuts_holes(self):
        frame = front(self.square(texture=np.dstack([TILES, TILES[..., 1]])))
        np.testing.assert_array_equal(frame.mask[12:20, 12:20], TILES[..., 1])

    def test_a_texture_wraps_and_moves_as_it_is_told(self):
        twice = ((2, 0, 0), (0, 1, 0))
        for wrap, beyond in (("repeat", TILES[:, ::2]), ("mirror", TILES[:, ::-2]), ("clamp", TILES[:, 4:])):
            mesh = self.square(texture=gb.Texture(TILES[:, ::2], wrap=wrap, transform=twice))
            np.testing.assert_array_equal(on_square(front(mesh)), np.hstack([TILES[:, ::2], beyond]))
        tinted = self.square(color=(0, 255, 255), texture=TILES, physical=True)
        np.testing.assert_array_equal(on_square(front(tinted)), TILES * (0, 1, 1))

    def test_a_material_is_that_of_a_gltf_file(self):
        texels = np.random.default_rng(3).integers(0, 256, (8, 8, 3), np.uint8)
        Image.fromarray(texels).save("map.png")
        material = {"pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0.25, 0.75], "roughnessFactor": 0.5,
                                             "baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 0}},
                    "normalTexture": {"index": 0}, "emissiveFactor": [0, 0, 0.125], "alphaMode": "BLEND",
                    "extensions": {"KHR_materials_clearcoat": {"clearcoatFactor": 0.5}}}
        theirs = write_stage("stage.gltf", materials=[material], textures=[{"source": 0}], images=[{"uri": "map.png"}])
        ours = self.square(color=(1, 0.5, 0.25, 0.75), texture=texels, roughness=0.5, roughness_map=texels,
                           metallic_map=texels, normal_map=texels, emission=(0, 0, 0.125), alpha="blend",
                           clearcoat=0.5, physical=True)
        first, second = (front(thing, shading="studio").color.astype(int) for thing in (ours, theirs))
        self.assertLessEqual(np.abs(first - second).max(), 1)
        self.assertGreater(first[12:20, 12:20, 0].std(), 10)

    def test_wrong_materials_are_refused(self):
        for kind, words, keywords in [
            (TypeError, "did you mean 'roughness'", {"roughnes": 1}), (ValueError, "color", {"color": (1, 1)}),
            (ValueError, "metallic", {"metallic": (1, 1)}), (ValueError, "ior", {"ior": np.nan}),
            (ValueError, "alpha", {"alpha": 0.5}), (ValueError, "shape", {"texture": np.zeros((4, 4, 5))}),
            (ValueError, "shape", {"normal_map": np.zeros((0, 4))}), (TypeError, "numbers", {"texture": "a.png"}),
            (ValueError, "width", {"texture": np.zeros((1, 40000))}),
        ]:
            with self.subTest(keywords):
                self.assertRaisesRegex(kind, words, gb.Material, **keywords)


class Nodes(PackageTest):
    def test_nodes_place_number_and_label_copies(self):
        square, pair, world = gb.Mesh(SQUARE, [(0, 1, 2), (0, 2, 3)]), gb.Scene(), gb.Scene()
        pair.add(square, moved(-2), name="left")
        right = pair.add(square, moved(2, z=1))
        top = world.add(pair, moved(y=2), name="top")
        world.add(square, segment=7)
        low = world.add(pair, moved(y=-2, scale=0.5))

        def seen(name):
            array = getattr(front(world), name)
            return [array[row, column] for row, column in ((6, 6), (6, 22), (14, 14), (22, 10), (22, 18), (0, 0))]

        self.assertEqual(seen("ids"), [1, 3, 5, 7, 9, -1])
        self.assertEqual(seen("segments"), [0, 1, 7, 3, 4, -1])
        np.testing.assert_allclose(seen("depth"), [10, 9, 10, 10, 9.5, 0], atol=1e-5)
        np.testing.assert_array_equal(world.bounds, [(-3, -2.5, 0), (3, 3, 1)])
        self.assertEqual(world.segment_names, ["left", "top", "", "left", ""])

        right.segment, low.segment = 20, 30
        self.assertEqual(seen("segments"), [0, 20, 7, 30, 30, -1])
        top.visible = False
        self.assertEqual(seen("ids"), [-1, -1, 5, 7, 9, -1])
        world.remove(top)
        self.assertEqual(seen("ids"), [-1, -1, 1, 3, 5, -1])
        right.transform = moved(2, z=4)
        low.transform[2, 3] += 1
        np.testing.assert_allclose(seen("depth"), [0, 0, 10, 9, 7, 0], atol=1e-5)

    def test_files_are_numbered_on_as_one_file_of_both_would_be(self):
        halves = [obj_text(CUBE_CORNERS, CUBE_FACES[:2]), obj_text(CUBE_CORNERS, CUBE_FACES[2:])]
        Path("a.obj").write_text("o a\n" + halves[0])
        Path("b.obj").write_text("o b\n" + halves[1])
        Path("both.obj").write_text("o a\n" + halves[0] + "o b\n" + halves[1])
        world = gb.Scene("a.obj", gb.load("b.obj"))
        self.assert_as_command(gb.render(world, size=40, outputs=OUTPUTS), "both.obj", "--size 40")
        self.assertEqual(world.segment_names, ["a", "b"])

    def test_wrong_nodes_are_refused(self):
        inner, outer = gb.Scene(gb.Mesh(SQUARE, QUAD)), gb.Scene()
        node = outer.add(inner, np.linalg.inv(moved(1, 2, 3, 0.3)) + 1e-17)
        self.assertRaisesRegex(ValueError, "itself", inner.add, outer)
        self.assertRaisesRegex(ValueError, "not a node", inner.remove, node)
        for transform in (np.eye(3), moved(1).T, moved(np.inf)):
            self.assertRaisesRegex(ValueError, "transform", outer.add, inner, transform)
        self.assertRaises(ValueError, outer.add, inner, segment=-1)
        self.assertRaises(TypeError, outer.add, inner, segment=1.5)
        self.assertEqual(outer.nodes, (node,))
        node.transform[0, 0] = np.nan
        self.assertRaisesRegex(ValueError, "transform", gb.render, outer)


def write_stage(name, seconds=2, **more):
    """A square that "slide" takes from x = 0 to 2 in those seconds, and a camera 10 in front of it."""
    if os.environ.get("GUARDBAND_LACKS_GLTF"):
        raise unittest.SkipTest("this build reads no glTF")
    numbers = np.float32([*SQUARE[[0, 1, 2, 0, 2, 3]].ravel(), 0, seconds, 0, 0, 0, 2, 0, 0,
                          *(SQUARE_UV * (1, -1) + (0, 1))[[0, 1, 2, 0, 2, 3]].ravel()]).tobytes()
    primitive = {"attributes": {"POSITION": 0, "TEXCOORD_0": 3}, **({"material": 0} if "materials" in more else {})}
    Path(name).write_text(json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {"camera": 0, "translation": [0, 0, 10]}],
        "meshes": [{"primitives": [primitive]}],
        "cameras": [{"name": "front", "type": "orthographic",
                     "orthographic": {"xmag": 4, "ymag": 4, "znear": 9, "zfar": 11}}],
        "animations": [{"name": "slide", "samplers": [{"input": 1, "output": 2}],
                        "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
        "buffers": [{"byteLength": len(numbers), "uri": "data:;base64," + base64.b64encode(numbers).decode()}],
        "bufferViews": [{"buffer": 0, "byteLength": len(numbers)}],
        "accessors": [{"bufferView": 0, "byteOffset": 4 * first, "componentType": 5126, "count": count, "type": kind}
                      for first, count, kind in ((0, 6, "VEC3"), (18, 2, "SCALAR"), (20, 2, "VEC3"), (26, 6, "VEC2"))],
        **more,
    }))
    return gb.load(name)


class Animations(PackageTest):
    def test_poses_and_cameras_are_the_commands(self):
        stage = write_stage("stage.gltf")
        self.assertEqual(stage.animations, {"slide": 2})
        for keywords, line in [({"time": 0.7, "camera": "front"}, "--time 0.7 --camera front"), ({}, ""),
                               ({"frames": 3, "turntable": 2}, "--frames 3 --turntable 2"),
                               ({"animation": 0, "time": 9}, "--animation 0 --time 9"), ({"camera": 0}, "--camera 0")]:
            frames = gb.render_many(stage, size=24, outputs=OUTPUTS, **keywords)
            self.assert_as_command(frames, "stage.gltf", f"--size 24 {line}")
        self.assertRaisesRegex(ValueError, "only these animations: 0 slide", gb.render, stage, animation="walk")
        self.assertRaisesRegex(ValueError, "no cameras", gb.render, gb.Mesh(SQUARE), camera=0)

    def test_a_pose_leaves_no_trace_in_a_normalized_file(self):
        write_stage("stage.gltf")
        stage = gb.load("stage.gltf", normalize=True)
        for keywords, line in [({"time": 2}, "--time 2"), ({}, ""), ({"time": 1}, "--time 1"), ({"frames": 2}, "--frames 2")]:
            frames = gb.render_many(stage, size=24, outputs="depth", **keywords)
            self.assert_as_command(frames, "stage.gltf", f"--normalize --size 24 {line}")

    def test_a_speck_is_left_out_again_after_a_pose(self):
        stage = write_stage("stage.gltf", scenes=[{"nodes": [0, *range(2, 40)]}], nodes=[
            {"mesh": 0}, {}, {"mesh": 0, "translation": [0, 9000, 0], "scale": [0.01] * 3},
            *({"mesh": 0, "translation": [0, 0, z / 20]} for z in range(37))])
        first, posed, again = gb.render_many(stage, [{}, {"time": 0}, {}], size=24, outputs="mask")
        self.assert_same(again, first)
        self.assertGreater(first.mask.mean(), posed.mask.mean() + 25)

    def test_a_placed_file_takes_its_poses_and_camera_along(self):
        stage, world = write_stage("stage.gltf"), gb.Scene()
        world.add(stage, moved(5, 6, 7, scale=2))
        world.add(gb.Mesh(SQUARE, QUAD), moved(5, 12, 7))
        frames = gb.render_many(world, [{"time": 1}, {}], camera="front", size=32, outputs=("segments", "depth"))
        self.assertEqual([np.flatnonzero(frame.segments[16] == 0)[[0, -1]].tolist() for frame in frames],
                         [[16, 23], [12, 19]])
        np.testing.assert_allclose(frames.depth[:, 4, 16], 20, rtol=1e-6)
        frames = gb.render_many(world, frames=4, size=32, outputs="segments")
        self.assertTrue((frames.camera.world_to_clip == frames[0].camera.world_to_clip).all())
        self.assertEqual([set(frame.segments.ravel()) for frame in frames], [{-1, 0, 1}] * 4)
        np.testing.assert_array_equal(world.bounds, [(3, 4, 7), (7, 13, 7)])

    def test_threads_may_ask_one_file_for_different_times(self):
        stage, times = write_stage("stage.gltf"), [None, 1, None, 2, 0.5] * 40

        def left_edge(time):
            return np.flatnonzero(front(stage, time=time).mask[16])[0]

        with ThreadPoolExecutor(4) as threads:
            self.assertEqual(list(threads.map(left_edge, times)), [12 + 4 * (time or 0) for time in times])


class Together(PackageTest):
    """Files that are placed where they lie, against the command's --together."""

    def check(self, names, cases):
        for keywords, line in cases:
            for scene in (gb.Scene(*names), gb.load(names)):
                with self.subTest(line):
                    frames = gb.render_many(scene, size=24, outputs=OUTPUTS, **keywords)
                    self.assert_as_command(frames, names[0], f"{' '.join(names[1:])} --together --size 24 {line}")

    def test_the_first_file_says_which_way_is_up_and_no_speck_is_framed(self):
        vertices, faces = terrain(12)
        Path("part.obj").write_text("# Object Export From Tinkercad Server 2015\n" + obj_text(vertices[:, (0, 2, 1)], faces))
        Path("speck.obj").write_text(obj_text(vertices, faces) + "v 0 900 0\np -1\n")
        self.check(["part.obj", "speck.obj"], [({}, ""), ({"floor": True, "sun": (1, 2, 3)}, "--floor --sun 1,2,3")])

        def placed(name, transform):
            world = gb.Scene()
            world.add(name, transform)
            return gb.render(world, size=24, outputs="mask")

        self.assertEqual(placed("part.obj", moved(3, scale=2)).camera.up.tolist(), [0, 0, 1])
        self.assertEqual(placed("part.obj", [(1, 0, 0, 0), (0, 0, 1, 0), (0, -1, 0, 0)]).camera.up.tolist(), [0, 1, 0])
        np.testing.assert_array_equal(placed("speck.obj", moved(3, scale=2)).mask, placed("speck.obj", None).mask)

    def test_lamps_cameras_and_animations_of_several_files(self):
        for name, x, seconds in (("a.gltf", 0.5, 2), ("b.gltf", -1, 3)):
            write_stage(name, seconds, extensions={"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 50}]}},
                        nodes=[{"mesh": 0}, {"camera": 0, "translation": [x, 0, 10],
                                             "extensions": {"KHR_lights_punctual": {"light": 0}}}])
        self.check(["cube.obj", "a.gltf", "b.gltf"], [({}, ""), ({"camera": 1, "time": 1}, "--camera 1 --time 1"),
                                                      ({"frames": 3, "shadows": True}, "--frames 3 --shadows")])


class Light(PackageTest):
    def write_panorama(self, name, seed):
        """Radiance's mantissas, over one exponent. Gives the light that they stand for."""
        levels = np.random.default_rng(seed).integers(16, 256, (4, 6, 3), np.uint8)
        Path(name).write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 6\n"
                               + np.dstack([levels, np.full((4, 6), 128, np.uint8)]).tobytes())
        return levels / 256

    def test_an_environment_is_a_file_or_an_array(self):
        light = self.write_panorama("it's here.hdr", 1)
        self.write_panorama("other.hdr", 2)
        Path("views.txt").write_text("--ao\n--environment other.hdr\n")
        frames = gb.render_many("cube.obj", [{"ao": True}, {"environment": Path("other.hdr")}], size=24,
                                environment="it's here.hdr", background="environment")
        self.assert_as_command(frames, "cube.obj", """--views views.txt --size 24 --environment "it's here.hdr" """
                                                   "--background environment")
        shown = {"size": 24, "ao": True, "background": "environment"}
        array = gb.render("cube.obj", environment=pickle.loads(pickle.dumps(gb.Environment(light))), **shown)
        self.assertLessEqual(np.abs(array.color.astype(int) - frames.color[0]).max(), 2)
        own = gb.render_many("cube.obj", [{"environment": gb.Environment(light)}, {}], **shown)
        self.assert_same(own[0], array)
        Path("it's here.hdr").replace("other.hdr")
        self.assert_same(gb.render("cube.obj", environment="other.hdr", **shown), frames[0])
        self.assertRaises(FileNotFoundError, gb.render, "cube.obj", environment="gone.hdr")
        self.assertRaises(gb.LoadError, gb.render, "cube.obj", environment="cube.obj")

    def test_a_placed_file_takes_its_lamps_along(self):
        lamp = {"type": "spot", "intensity": 20, "spot": {"outerConeAngle": 0.3}}
        stage = write_stage("stage.gltf", extensions={"KHR_lights_punctual": {"lights": [lamp]}}, nodes=[
            {"mesh": 0}, {"translation": [0.5, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}])
        self.assert_as_command(gb.render(stage, size=24), "stage.gltf", "--size 24")
        world, dark = gb.Scene(), {"shading": "studio", "environment": gb.Environment(np.zeros((1, 1, 3)))}
        world.add(stage, [(0, 0, 1, 3), (0, 1, 0, 0), (-1, 0, 0, 0)])
        here, there = front(stage, **dark), front(world, eye=(13, 0, 0), target=(3, 0, 0), **dark)
        self.assertGreater(on_square(here).max(), 100)
        self.assertLessEqual(np.abs(here.color.astype(int) - there.color).max(), 1)


class Trimesh(PackageTest):
    def test_what_has_trimeshs_attributes_is_read_without_it(self):
        class Graph(dict):
            nodes_geometry = ["near", "far"]

        visual = SimpleNamespace(kind="texture", uv=SQUARE_UV, material=SimpleNamespace(image=Image.fromarray(TILES)))
        mesh = SimpleNamespace(vertices=SQUARE, faces=QUAD, visual=visual)
        graph = Graph(near=(moved(), "sheet"), far=(moved(3), "sheet"))
        frame = front(SimpleNamespace(geometry={"sheet": mesh}, graph=graph))
        np.testing.assert_array_equal(on_square(frame), TILES)
        self.assertEqual(frame.segments[16, 28], 1)
        subprocess.run([sys.executable, "-c", "import sys, guardband; assert 'trimesh' not in sys.modules"], check=True)

    @unittest.skipUnless(importlib.util.find_spec("trimesh"), "Debian has no trimesh")
    def test_trimeshs_own_objects(self):
        import trimesh

        def square(**keywords):
            return trimesh.Trimesh(SQUARE, [(0, 1, 2), (0, 2, 3)], process=False, **keywords)

        for colors in ({"vertex_colors": [(9, 99, 199)] * 4}, {"face_colors": [(9, 99, 199)] * 2}):
            self.assertTrue((on_square(front(square(**colors))) == (9, 99, 199)).all())
        image = Image.fromarray(TILES)
        for material in (trimesh.visual.material.SimpleMaterial(image),
                         trimesh.visual.material.PBRMaterial(baseColorTexture=image)):
            textured = square(visual=trimesh.visual.TextureVisuals(SQUARE_UV, material))
            np.testing.assert_array_equal(on_square(front(gb.Mesh(textured))), TILES)
        scene = trimesh.Scene()
        scene.add_geometry(trimesh.creation.box(), "box", transform=moved(2))
        scene.add_geometry(trimesh.PointCloud([(-2.1, 0.1, 0)], [(0, 255, 0, 255)]), "dot")
        line = trimesh.path.Path2D([trimesh.path.entities.Line([0, 1])], [(-3, 2.1), (3, 2.1)], process=False)
        scene.add_geometry(line, "line")
        frame = front(scene)
        self.assertEqual([gb.load(scene).segment_names[frame.segments[at]] for at in ((16, 24), (15, 7), (7, 16))],
                         ["box", "dot", "line"])
        self.assertEqual(frame.color[15, 7].tolist(), [0, 255, 0, 255])
        self.assertAlmostEqual(frame.depth[16, 24], 9.5, 5)


if __name__ == "__main__":
    unittest.main()
