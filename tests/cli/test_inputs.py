"""Folders and lists of models, the names of their outputs, and several models as one."""
import io
import json
import os
import subprocess
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

from command import CUBE, CUBE_CORNERS, CUBE_FACES, GUARDBAND, ROOT, SANITIZED, CommandTest, camera, files, obj_text, picture

SMALL = "--size 8 --threads 1"


def write(*names, text=CUBE):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


class Folders(CommandTest):
    def scenes(self, line, **options):
        return [json.loads(text)["scene"] for text in self.guardband(f"info --json {line}", **options).stdout.splitlines()]

    def written(self, line, *words, pattern="{path}.png"):
        folder = f"out{len(os.listdir())}"
        self.guardband(f"render {line} {SMALL} -o {folder}/{pattern}", *words)
        return sorted(files(folder))

    def test_a_folder_is_its_models_in_the_byte_order_of_their_paths(self):
        models = ["in/B.OBJ", "in/a-b/m.obj", "in/a.obj", "in/a/m.obj.gz", "in/a/z/.hidden.stl", "in/c.obj/m.ply", "in/é.glb"]
        write(*models, "in/a.mtl", "in/a/._m.obj", "in/notes.gz", "elsewhere/far.obj")
        os.symlink("..", "in/a/round")
        os.symlink("../elsewhere", "in/link")
        os.mkfifo("in/pipe.obj")
        self.assertEqual(self.scenes("in/"), sorted([*models, "in/link/far.obj"], key=str.encode))

    def test_path_starts_at_the_deepest_folder_that_holds_every_input(self):
        write("in/cars/a/model.obj", "in/cars/b/model.obj.gz", "in/carts/v1.2/c.d.obj")
        self.assertEqual(self.written("in"), ["cars/a/model.png", "cars/b/model.png", "carts/v1.2/c.d.png"])
        self.assertEqual(self.written("in/carts"), ["v1.2/c.d.png"])
        self.assertEqual(self.written("in/carts/v1.2/c.d.obj"), ["c.d.png"])
        self.assertEqual(self.written("in/cars/a in/carts"), ["cars/a/model.png", "carts/v1.2/c.d.png"])
        self.assertEqual(self.written("./in//cars/b/../a/model.obj", os.path.abspath("in/cars/b/model.obj.gz")),
                         ["a/model.png", "b/model.png"])
        self.refused("render in -o {model}.png", "{path}")

    def test_no_name_leads_an_output_out_of_its_folder(self):
        write("in/...obj", "in/..obj.gz", "in/{n}.obj", "-.obj")
        os.mkdir("in/here")
        os.chdir("in/here")
        self.assertEqual(self.written("..", pattern="{path}/a.png"), ["...obj/a.png", "..obj/a.png", "{n}/a.png"])
        self.assertFalse(self.guardband(f"render ../../-.obj {SMALL} -o {{model}}").stdout)
        self.assertTrue(os.path.exists("-"))

    def test_a_list_may_come_from_any_tool(self):
        names = ["in/b c.obj", "in/é😀.obj", "in/#a.obj"]
        write(*names, "more/d.obj")
        for text in ("\n".join(names).encode(), ("\r\n".join(names) + "\r\n\r\n").encode("utf-8-sig"),
                     "\r\n".join(names).encode("utf-16"), "\0".join(names).encode()):
            Path("more/list").write_bytes(text)
            self.assertEqual(self.scenes("--list more/list"), names)
        self.assertEqual(self.scenes("cube.obj --list -", input=b"more\n"), ["cube.obj", "more/d.obj"])

    def test_nothing_to_draw_is_an_error(self):
        write("empty/notes.txt", text="\n")
        self.refused("render empty -o a.png", "empty", ".glb", status=1)
        self.refused("render --list empty/notes.txt -o a.png", "no model", status=1)
        self.refused("render --list gone.txt -o a.png", "gone.txt", status=1)
        self.refused("render - --list - -o a.png", "only once")

    def test_an_output_replaces_no_input_in_a_batch_of_any_size(self):
        write("in/a.obj", "in/b.obj")
        write("list.txt", text="in/a.obj\n")
        self.refused("render --list list.txt --camera-json list.txt", "is an input")
        self.refused("render in --camera-json in/{path}.obj", "is an input")
        os.mkdir("out")
        os.symlink("../in/b.obj", "out/a0002")
        line = "render in --turntable 5000 --camera-json out/{path}{n} --shard 2/10000"
        self.refused(line, "out/a0002 is an input")
        self.refused("render in --turntable 5000 -o out/{n}.png", "in/a.obj and in/b.obj")
        self.refused("render in --turntable 5000 -o out/{path}.png", "{n}")
        self.refused("render in --turntable 5000 -o {path}/{n}.png --mask out/../{path}/{n}.png", "-o and --mask")

    def test_a_hundred_thousand_models_start_in_little_memory(self):
        write("list.txt", text="".join(f"in/{i // 100}/{i}/model.obj\n" for i in range(100_000)))
        line = f"render - --list list.txt --orbit 100 {SMALL} -o out/{{path}}/{{n}}.png --depth out/{{path}}/{{n}}.npy"
        os.mkfifo("first.obj")
        with subprocess.Popen([GUARDBAND, *line.replace(" - ", " first.obj ").split()]) as process:
            with open("first.obj", "w"):  # which waits until the command reads its first model
                status = Path(f"/proc/{process.pid}/status").read_text()
                process.kill()
        if not SANITIZED:
            self.assertLess(int(status.split("VmHWM:")[1].split()[0]), 24 * 1024)

    def test_several_views_follow_each_other_on_standard_output(self):
        write("in/a.obj", "in/b.obj")
        line = "render in --turntable 9 --size 200x150 --threads 4"
        self.guardband(f"{line} -o out/{{path}}{{n}}.png --depth depth/{{path}}{{n}}.npy")
        for option, folder in (("-o -", "out"), ("--depth /dev/stdout", "depth")):
            wanted = b"".join(data for _, data in sorted(files(folder).items()))
            self.assertEqual(self.guardband(f"{line} {option}").stdout, wanted)


class OneScene(CommandTest):
    def setUp(self):
        super().setUp()
        self.texts = ["o left\n" + obj_text(CUBE_CORNERS + (97, 5, 0), CUBE_FACES),
                      "o right\n" + obj_text(CUBE_CORNERS * 2 + (103, 5, 0), CUBE_FACES)]
        write("a.obj", text=self.texts[0])
        write("b.obj", text=self.texts[1])

    def drawn(self, line):
        self.guardband(f"render {line} --size 96x64 -o a.npy --ids ids.npy --segments segments.npy --depth depth.npy")
        return {name: np.load(f"{name}.npy") for name in ("a", "ids", "segments", "depth")}

    def test_together_is_as_if_one_file_held_them(self):
        second = obj_text(CUBE_CORNERS * 2 + (103, 5, 0), np.array(CUBE_FACES) + 8)
        write("both.obj", text=self.texts[0] + "o right\n" + second)
        for options in ("", "--normalize"):
            together, one = self.drawn(f"a.obj b.obj --together {options}"), self.drawn(f"both.obj {options}")
            self.assertEqual(set(np.unique(together["segments"])), {-1, 0, 1})
            for name, array in one.items():
                self.assertGreater(np.isclose(together[name], array, atol=1e-4).mean(), 0.995, name)
        info, = self.objects("info a.obj b.obj --together --json")
        self.assertEqual((info["faces"], [s["object"] for s in info["segments"]], info["files"]),
                         (12, ["left", "right"], ["a.obj", "b.obj"]))
        self.refused("render a.obj gone.obj --together -o new.png", "gone.obj", status=1)
        self.refused("render a.obj b.obj --together --camera-json b.obj", "is an input")

    def test_normalize_centres_the_bounds_and_makes_the_longest_side_1(self):
        info, = self.objects("info a.obj b.obj --together --normalize --json")
        np.testing.assert_allclose([info["bounds"]["min"], info["bounds"]["max"]], np.outer([-1, 1], [9, 4, 4]) / 18)
        self.assertAlmostEqual(self.drawn("b.obj --normalize --eye 0,0,3 --target 0,0,0")["depth"][32, 48], 2.5, 5)
        write("dot.obj", text="v 7 8 9\n")
        self.assertEqual(self.objects("info dot.obj --normalize --json")[0]["bounds"]["max"], [0, 0, 0])

    @unittest.skipIf(os.environ.get("GUARDBAND_LACKS_GLTF"), "this build reads no glTF")
    def test_animations_and_cameras_come_along(self):
        """A triangle of side 4 that moves 10 along x in a second, and a camera that looks at where it ends."""
        Path("moves.bin").write_bytes(np.array([0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 1, 0, 0, 0, 10, 0, 0], "<f4").tobytes())
        Path("moves.gltf").write_text(json.dumps({
            "asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}], "buffers": [{"uri": "moves.bin", "byteLength": 68}],
            "nodes": [{"mesh": 0}, {"camera": 0, "translation": [11, 1, 8]}], "bufferViews": [{"buffer": 0, "byteLength": 68}],
            "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 7, "zfar": 9}}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "byteOffset": at, "componentType": 5126, "count": count, "type": kind}
                          for at, count, kind in ((0, 3, "VEC3"), (36, 2, "SCALAR"), (44, 2, "VEC3"))],
            "animations": [{"samplers": [{"input": 1, "output": 2}],
                            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}]}))
        for options, depth, face in (("moves.gltf", 8, 0), ("moves.gltf --normalize", 2, 0), ("a.obj moves.gltf --together", 8, 6),
                                     ("a.obj moves.gltf --together --normalize", 8 / 88, 6)):
            drawn = self.drawn(f"{options} --time 1 --camera 0")
            self.assertAlmostEqual(drawn["depth"][32, 48], depth, 5)
            self.assertEqual(drawn["ids"][32, 48], face)

    def test_a_png_of_segments_holds_each_plus_1(self):
        segments = self.drawn("a.obj b.obj --together")["segments"]
        data = self.guardband("render a.obj b.obj --together --size 96x64 --segments s.png") and Path("s.png").read_bytes()
        self.assertEqual(data[24:26], b"\x10\x00")  # 16 bits of grey
        np.testing.assert_array_equal(np.asarray(Image.open(io.BytesIO(data))), segments + 1)
        write("many.obj", text="v 0 0 0\nv 1 0 0\nv 0 1 0\nv 2 2 0\n" + "".join(f"o {i}\nf 1 2 3\n" for i in range(65535))
              + "o last\nf 2 4 3\n")
        self.refused("render many.obj --size 16 --segments many.png", "65535", status=1)


class StoredCameras(CommandTest):
    def test_a_camera_gives_its_picture_again(self):
        for options in ("--size 64x40", "--size 31x47 --up z --azimuth 200 --fov 70", "--size 40 --ortho --up 1,2,3",
                        "--size 50x40 --intrinsics 60,55,20.3,22.1 --eye 3,2,4 --near 4.5 --far 6",
                        "--size 48x32 --matrix 1,0,0,0,0,1.5,0,0,0,0,-1,5,0,0,-1,6"):
            self.guardband(f"render cube.obj {options} -o first.png --depth first.npy --camera-json c.json")
            Path("views.txt").write_text("--camera-from c.json\n")
            for again in ("--camera-from c.json", "--views views.txt --eye 9,9,9 --fov 10 --pose-axes opengl --ortho"):
                self.guardband(f"render cube.obj {again} -o again.png --depth again.npy --camera-json again.json")
                for first, second in (("first.png", "again.png"), ("first.npy", "again.npy")):
                    self.assertEqual(Path(first).read_bytes(), Path(second).read_bytes(), (options, again))
                np.testing.assert_allclose(camera("again.json")["up"], camera("c.json")["up"], atol=1e-15)

    def test_the_cameras_of_the_first_release_give_their_pictures(self):
        """Those of the views that set nothing but a camera with y up; the others give their depth's camera."""
        release = ROOT / "tests/released/1.0"
        for path in sorted(release.glob("views/*.json")):
            name, _, number = path.stem.rpartition("-")
            self.guardband("render --ids ids.npy --camera-json again.json", release / "inputs/scene.obj", "--camera-from", path)
            np.testing.assert_allclose(camera("again.json")["world_to_clip"], camera(path)["world_to_clip"], atol=1e-12)
            self.assertEqual(list(camera("again.json")["up"]), [0, 1, 0])
            if name == "options" and int(number) <= 5:
                with np.load(release / f"views/{name}.npz") as stored:
                    np.testing.assert_array_equal(np.load("ids.npy"), stored[f"{number}-ids"])

    def test_other_options_change_a_stored_camera(self):
        self.guardband("render cube.obj --size 40x30 --eye 3,2,4 --target 0,0,0 --camera-json c.json")
        for stored, plain in (("--size 100x60", "--size 100x60 --eye 3,2,4"), ("--fov 20", "--size 40x30 --eye 3,2,4 --fov 20"),
                              ("--eye 0,20,40 --target 0,0,0", "--size 40x30 --eye 0,20,40")):
            self.guardband(f"render cube.obj {stored} --camera-from c.json -o stored.png")
            self.guardband(f"render cube.obj {plain} --target 0,0,0 -o plain.png")
            np.testing.assert_allclose(picture("stored.png"), picture("plain.png"), atol=1)

    def test_a_file_may_be_written_again_by_another_program_but_not_be_wrong(self):
        self.guardband("render cube.obj --size 40x30 -o first.png --camera-json c.json")
        fields = json.loads(Path("c.json").read_text())
        text = json.dumps({"about": {"width": 1, "note": 'a "}], \\'}, **dict(sorted(fields.items()))}, separators=",:")
        self.guardband("render cube.obj --camera-from - -o again.png", input=text.encode("utf-16"))
        self.assertEqual(Path("first.png").read_bytes(), Path("again.png").read_bytes())
        for key, value in (("K", [1, 2]), ("width", 0.5), ("projection", "fisheye"), ("near", None), ("up", [0, 1, 0, 0])):
            Path("bad.json").write_text(json.dumps({**fields, key: value}))
            self.refused("render cube.obj --camera-from bad.json -o new.png", "bad.json", key, status=1)
        for cut in range(0, len(text) - 1, 37):
            self.refused("render cube.obj --camera-from - -o new.png", "standard input", status=1, input=text[:cut].encode())
        self.refused("render cube.obj --camera-from c.json --camera-json c.json", "is an input")
