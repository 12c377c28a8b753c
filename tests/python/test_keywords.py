"""Keywords against the command's options: the same names, the same bytes, and errors as exceptions."""
import io
import pickle
import re
import shlex
import unittest
import warnings
from pathlib import Path

import guardband as gb
import numpy as np
from PIL import Image
from support import DEMO, OUTPUTS, ROOT, PackageTest, camera, numbers

POSE = np.array([[1, 0, 0, 0.1], [0, 0.8, 0.6, 4], [0, -0.6, 0.8, 16 / 3], [0, 0, 0, 1]])
K = np.array([[50.5, 0, 30], [0, 51, 20.25], [0, 0, 1]])

# Values as a Python program holds them, and the same as a shell would.
CASES = [
    ({}, ""),
    ({"azimuth": 1 / 3, "elevation": np.float32(0.1), "zoom": np.int16(2), "aa": False, "ao": True},
     f"--azimuth {1 / 3!r} --elevation {float(np.float32(0.1))!r} --zoom 2 --aa off --ao"),
    ({"eye": np.array([[3], [4], [5]]), "target": [0, 1, 0], "up": "z", "fov": 60, "near": 1, "far": np.inf},
     "--eye 3,4,5 --target 0,1,0 --up z --fov 60 --near 1"),
    ({"pose": np.asfortranarray(POSE), "pose_axes": "opengl", "intrinsics": K, "aa": 16.0, "edges": np.True_},
     f"--pose {numbers(POSE)} --pose-axes opengl --intrinsics 50.5,51,30,20.25 --aa 16 --edges"),
    ({"matrix": np.diag([0.2, 0.2, -0.01, 1]).tolist(), "z_clip": "clamp", "background": (255, 128, 0, 64)},
     "--matrix 0.2,0,0,0,0,0.2,0,0,0,0,-0.01,0,0,0,0,1 --z-clip clamp --background '#ff800040'"),
    ({"clip_plane": [(1, 0, 0, 0), (0, -1, 0, 2)], "cull_plane": (0, 0, 1, 1), "cap": True, "ortho": True},
     "--clip-plane 1,0,0,0 --clip-plane 0,-1,0,2 --cull-plane 0,0,1,1 --cap --ortho"),
    ({"disable": {"depth-test", "clip"}, "background": (0.2, 0.4, 1), "eye": None, "clip_plane": []},
     "--disable depth-test,clip --background '#3366ff'"),
    ({"sun": np.array([1, 2, 0.5]), "shadows": True, "floor": True, "floor_height": -0.25, "exposure": -1, "tone_map": "aces",
      "lights": "world", "environment_turn": 40, "ao": True, "ao_strength": 0.5},
     "--sun 1,2,0.5 --shadows --floor --floor-height -0.25 --exposure -1 --tone-map aces --lights world "
     "--environment-turn 40 --ao --ao-strength 0.5"),
    ({"environment": ROOT / "assets/sky.jpg", "background": "environment", "sun": "y", "shadows": True},
     f"--environment {shlex.quote(str(ROOT / 'assets/sky.jpg'))} --background environment --sun y --shadows"),
    ({"wireframe": True, "edges": False}, "--wireframe"),
    ({"observer": (20, 20, 20), "eye": (0, 2, 4), "shading": "clip"}, "--observer 20,20,20 --eye 0,2,4 --shading clip"),
]

# What the command alone does: naming files, and talking to a terminal.
THE_COMMANDS_OWN = """output format depth depth_scale ids normals mask segments overdraw camera_json transforms colmap
    list shard shard_by skip_existing rounds json quiet help version""".split()


class Keywords(PackageTest):
    @classmethod
    def setUpClass(cls):
        cls.demo = gb.load(DEMO)

    def test_values_of_every_kind_give_the_commands_bytes(self):
        for keywords, line in CASES:
            with self.subTest(line):
                frame = gb.render(self.demo, size=(64, 40), outputs=OUTPUTS, **keywords)
                self.assert_as_command(frame, DEMO, f"--size 64x40 {line}")

    def test_the_defaults_are_the_commands(self):
        frame = gb.render("cube.obj")
        self.assertEqual(frame.outputs, ("color",))
        self.assert_as_command(frame, "cube.obj", "")
        self.assertEqual(self.guardband("--version").stdout.split()[1].decode(), gb.__version__)
        self.assertIn(f'\nversion = "{gb.__version__}"\n', (ROOT / "pyproject.toml").read_text())
        self.assertIn(f"project(guardband VERSION {gb.__version__} ", (ROOT / "CMakeLists.txt").read_text())

    def options_in_help(self):
        text = self.guardband("render --help").stdout.decode()
        return {flag.replace("-", "_"): value for flag, value in re.findall(r"^  (?:-\w, )? *--(\S+) ?(\S*)", text, re.M)}

    def test_every_option_is_a_keyword(self):
        self.assertEqual(set(self.options_in_help()) - set(THE_COMMANDS_OWN), set(gb.keywords()))

    def test_every_option_does_what_it_does_for_the_command(self):
        """The values come from the help, so an option is tried from the day that it is added."""
        Path("pair.obj").write_text(Path("cube.obj").read_text() + "o more\nv 3 0 0\nv 3 2 0\nv 1 0 2\nv 0 3 0\n"
                                    "f 9 10 11\nl 9 12\np 12\n")
        tried = 0
        for name, placeholder in self.options_in_help().items():
            if name not in gb.keywords() or name == "size":
                continue
            words = re.search(r": ((?:\S+, )*\S+ or [^\s;]+)(?: \(default.*)?$", gb.keywords()[name])
            values = re.split(", | or ", words[1]) if words else ["1,2,3,4"[: 2 * placeholder.count(",") + 1]]
            for value in values if placeholder else [True]:
                try:
                    with warnings.catch_warnings():
                        warnings.simplefilter("ignore")
                        frames = gb.render_many("pair.obj", size=24, outputs=OUTPUTS, **{name: value})
                except FileNotFoundError:  # an option that names a file has a test of its own
                    continue
                except (ValueError, gb.LoadError) as refusal:
                    frames, status = None, 2 if isinstance(refusal, ValueError) else 1
                line = shlex.quote(f"--{name.replace('_', '-')}" + f"={value}" * (value is not True))
                with self.subTest(line):
                    if frames is None:
                        self.guardband(f"render pair.obj --size 24 -o {{n}}.png {line}", status=status)
                    else:
                        self.assert_as_command(frames, "pair.obj", f"--size 24 {line}")
                        tried += 1
        self.assertGreater(tried, 70)

    def test_many_views_are_those_of_a_views_file(self):
        views = [{"azimuth": 10}, {}, {"pose": POSE, "background": "#123"}, {"shading": "ids"}, {"eye": (1, 9, 1)}]
        Path("views.txt").write_text(f"--azimuth 10\n--aa 4\n--pose {numbers(POSE)} --background #123\n"
                                     "--shading ids\n--eye 1,9,1\n")
        shared = {"size": (40, 24), "eye": (5, 5, 5), "pose_axes": "opengl", "outputs": OUTPUTS}
        for renderer in (gb, gb.Renderer(threads=1, isa="scalar"), gb.Renderer(threads=3), gb.Renderer(threads=7)):
            frames = renderer.render_many(self.demo, iter(views), **shared)
            self.assert_as_command(frames, DEMO, "--size 40x24 --eye 5,5,5 --pose-axes opengl --views views.txt")
        self.assertEqual((frames.color.shape, frames.camera.K.shape), ((5, 24, 40, 4), (5, 3, 3)))
        self.assert_same(gb.render_many(self.demo, Path("views.txt"), **shared), frames)
        self.assert_as_command(gb.render_many("cube.obj", turntable=3, size=16), "cube.obj", "--turntable 3 --size 16")
        self.assertEqual(gb.render_many(self.demo, [], size=(8, 4)).color.shape, (0, 4, 8, 4))

    def test_saved_files_are_the_commands(self):
        for background in ("white", "transparent"):
            frame = gb.render("cube.obj", size=20, background=background)
            kept = frame.color.copy()
            for ending in ("png", "jpg", "bmp", "tga", "npy"):
                frame.save(Path("new folder") / f"ours.{ending}")
                self.guardband(f"cube.obj --size 20 --background {background} -o theirs.{ending} --camera-json c.json")
                self.assertEqual(Path(f"new folder/ours.{ending}").read_bytes(), Path(f"theirs.{ending}").read_bytes())
            np.testing.assert_array_equal(frame.color, kept)
        frame.camera.save("ours.json")
        self.assertEqual(Path("ours.json").read_bytes(), Path("c.json").read_bytes())
        self.assertRaisesRegex(ValueError, "must end in", frame.save, "picture.gif")
        self.assertRaises(OSError, frame.save, "cube.obj/picture.png")

    def test_options_that_name_files(self):
        Image.fromarray(np.arange(48, dtype=np.uint8).reshape(4, 4, 3) * 5).save("paint.png")
        Path("sheet.obj").write_text("v 0 0 0\nv 9 0 0\nv 0 9 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
        sheet = gb.load("sheet.obj", texture=Path("paint.png"), normalize=True)
        gb.render(sheet, size=(30, 20), azimuth=10).camera.save("kept.json")
        frame = gb.render(sheet, camera_from="kept.json")
        self.assert_as_command(frame, "sheet.obj", "--texture paint.png --normalize --camera-from kept.json")
        Path("paint.png").unlink()
        self.assert_same(gb.render(pickle.loads(pickle.dumps(sheet)), camera_from="kept.json"), frame)

    def test_a_frames_camera_serves_again(self):
        for lens in ({"fov": 30, "up": "z"}, {"ortho": True}, {"matrix": np.diag([0.4, 0.4, -0.1, 1]) + np.eye(4, k=1) / 2}):
            first = gb.render("cube.obj", size=(30, 20), outputs=OUTPUTS, **lens)
            first.camera.save("kept.json")
            self.assertTrue(first.mask.any())
            self.assert_same(gb.render("cube.obj", camera_from=first.camera, outputs=OUTPUTS), first)
            frames = gb.render_many("cube.obj", [{"camera_from": camera("kept.json")}] * 2, outputs=OUTPUTS)
            self.assert_same(frames[1], first)
        self.assertRaisesRegex(ValueError, "^camera_from: not a camera", gb.render, "cube.obj", camera_from=frames.camera)

    def test_a_frame_shows_itself_in_a_notebook(self):
        def shown(result):
            return np.asarray(Image.open(io.BytesIO(result._repr_png_())))

        frames = gb.render_many("cube.obj", turntable=3, size=(20, 10))
        np.testing.assert_array_equal(shown(frames[1:][-1]), frames.color[2])
        np.testing.assert_array_equal(shown(frames), np.hstack(frames.color))
        for name in OUTPUTS[1:]:
            picture = shown(gb.render("cube.obj", size=20, outputs=name))
            self.assertTrue(picture[10, 10, :3].any() and not picture[0, 0, :3].any(), name)

    def test_counts_and_traces_are_the_commands(self):
        frame = gb.render(self.demo, size=64, stats=True, trace_face=3)
        (theirs,) = self.objects(f"render '{DEMO}' --size 64 --json")
        self.assertEqual(frame.stats["submitted"], theirs["triangles"]["submitted"])
        self.assertEqual(frame.stats["rasterized"], theirs["triangles"]["rasterized"])
        self.assertEqual(frame.trace, self.guardband(f"render '{DEMO}' --size 64 --trace-face 3").stdout.decode())
        self.assertIsNone(gb.render(self.demo, size=8).stats)

    def test_a_wrong_call_names_its_keyword(self):
        for kind, words, keywords in [
            (TypeError, "did you mean 'azimuth'", {"azimut": 3}), (TypeError, "give it to load", {"strict": True}),
            (TypeError, "outputs", {"depth": True}), (TypeError, "eye must be real", {"eye": {"x": 1}}),
            (TypeError, "fov must be real", {"fov": 1j}), (TypeError, "eye must be real", {"eye": (1, None, 3)}),
            (ValueError, "^point_size takes", {"point_size": 0}), (ValueError, "eye takes 3", {"eye": (1, 2)}),
            (ValueError, "size", {"size": (640.5, 480)}), (ValueError, "size", {"size": 10**30}),
            (ValueError, "azimuth", {"azimuth": np.nan}), (ValueError, "azimuth", {"azimuth": True}),
            (ValueError, "pose", {"pose": POSE[:, :3]}), (ValueError, "pose", {"pose": np.zeros((4, 4))}),
            (ValueError, "null", {"shading": "unlit\0"}), (ValueError, "did you mean 'studio'", {"shading": "stdio"}),
            (ValueError, "did you mean 'color'", {"outputs": ["colour"]}), (ValueError, "many", {"turntable": 2}),
            (ValueError, "at most 8", {"clip_plane": np.ones((9, 4))}), (ValueError, "threads", {"threads": 0}),
            (TypeError, "frame's camera", {"camera_from": POSE}), (TypeError, "Environment", {"environment": POSE}),
            (ValueError, "may have", {"turntable": 10**6, "frames": 10**6}),
        ]:
            with self.subTest(keywords), self.assertRaisesRegex(kind, words):
                gb.render(self.demo, **keywords)
        for kind, words, views in [
            (ValueError, r"^views\[1\]: fov", [{}, {"fov": 200}]), (ValueError, "one size", [{}, {"size": 9}]),
            (TypeError, r"views\[0\]", [POSE]), (TypeError, "threads", [{"threads": 1}]), (TypeError, "list", {}),
            (ValueError, "line end", [{"shading": "ids\n--ao"}]), (ValueError, "shading", [{"shading": "ids' '--ao"}]),
        ]:
            with self.subTest(views), self.assertRaisesRegex(kind, words):
                gb.render_many(self.demo, views, size=8)
        self.assertRaisesRegex(ValueError, "isa", gb.Renderer, isa="mmx")
        self.assertRaisesRegex(TypeError, "Scene", gb.render, None)
        self.assertRaisesRegex(ValueError, "together", gb.load, ["cube.obj"] * 2, together=False)
        with self.assertRaisesRegex(AttributeError, "outputs="):
            _ = gb.render(self.demo, size=8).depth
        with self.assertWarnsRegex(UserWarning, "azimuth has no effect with eye") as caught:
            gb.render(self.demo, size=8, eye=(5, 5, 5), azimuth=3)
        self.assertEqual(caught.filename, __file__)
        gb.render_many(self.demo, [{}, {"ao": True}], size=8, ao_radius=1)  # which is not idle in them all

    def test_bad_files_raise_and_flawed_ones_warn(self):
        Path("noise.obj").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(100))
        Path("flawed.obj").write_text("mtllib gone.mtl\n" + Path("cube.obj").read_text())
        with self.assertRaises(FileNotFoundError) as caught:
            gb.load(Path("gone.obj"))
        self.assertEqual(caught.exception.filename, "gone.obj")
        self.assertRaises(FileNotFoundError, gb.load, "")
        self.assertRaises(FileNotFoundError, gb.load, ["cube.obj", "cube.obj/gone.obj"])
        Path("loop.obj").symlink_to("loop.obj")
        self.assertRaises(gb.LoadError, gb.load, "loop.obj")
        self.assertRaisesRegex(gb.LoadError, "noise.obj", gb.load, b"noise.obj")
        self.assertRaises(gb.LoadError, gb.load, ".")
        self.assertRaisesRegex(gb.LoadError, "triangles", gb.load, "cube.obj", max_triangles=11)
        self.assertRaisesRegex(gb.LoadError, "gone.mtl", gb.load, "flawed.obj", strict=True)
        self.assertRaisesRegex(TypeError, "give it to render", gb.load, "cube.obj", fov=30)
        self.assertRaises(TypeError, gb.load, 3)
        with self.assertWarnsRegex(gb.LoadWarning, r"flawed\.obj:1: .*gone\.mtl"):
            gb.load("flawed.obj")


if __name__ == "__main__":
    unittest.main()
