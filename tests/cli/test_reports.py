"""info, stages, bench, statistics, the observer and traces."""
import re
from pathlib import Path

import numpy as np

from command import CUBE, ROOT, CommandTest, camera, files

FATES = ["frustum_culled", "cone_culled", "occlusion_culled", "outcode_culled", "clipped_away", "facing_culled",
         "small_culled", "rasterized"]
TIMES = ["traverse", "transform", "cull", "clip", "raster", "ao", "shade"]
DEMO = f"'{ROOT}/assets/demo.obj' --views '{ROOT}/assets/demo.views' --size 96x54 --cull back"


class Info(CommandTest):
    def test_counts_bounds_and_segments(self):
        Path("a.obj").write_text("o box\n" + CUBE + "v 0 3 0\ng wire\nl 1 2 9\np 9\nf 1 2 99\n")
        (info,) = self.objects("info a.obj --json")
        counts = {"vertices": 9, "faces": 7, "triangles": 12, "lines": 2, "points": 1}
        self.assertEqual({key: info[key] for key in counts}, counts)
        self.assertEqual(info["bounds"], {"min": [-1, -1, -1], "max": [1, 3, 1]})
        self.assertEqual([segment["object"] for segment in info["segments"]], ["box", "box"])
        self.assertEqual(info["segments"][1]["group"], "wire")
        self.assertEqual([(w["line"], w["count"]) for w in info["warnings"]], [(20, 1)])
        text = self.guardband("info a.obj").stdout.decode()
        for key, count in counts.items():
            self.assertRegex(text, rf"(?m)^{key} +{count}$")
        self.assertIn("a.obj:20:", text)

    def test_warnings_come_once_and_strict_makes_them_errors(self):
        Path("a.obj").write_text(CUBE + 3 * "f 1 2 99\n")
        render = "render a.obj --size 8x8 -o a.png"
        self.refused(f"{render} --strict", "a.obj:15", status=1)
        self.assertRegex(self.guardband(render).stderr, r"\Aguardband: a.obj:15: warning: .* \(3 times\)\n\Z")
        self.assertEqual(self.guardband(f"{render} -q").stderr, "")

    def test_names_stay_text(self):
        name = 'x\x1b[2J%n"\\é\x9b\u202e𝄞'
        Path("a\x1b.obj").write_text(f"mtllib {name}.mtl\no {name}\nusemtl {name}\n{CUBE}", encoding="utf-8")
        (info,) = self.objects("info a\x1b.obj --json")
        self.assertEqual(info["segments"][0]["object"], name)
        for line in ("info a\x1b.obj", "info a\x1b.obj --json", "a\x1b.obj --size 8x8 --turntable 2 --stats"):
            result = self.guardband(line)
            self.assertNotRegex(result.stdout.decode() + result.stderr, "[\x1b\x9b\u202e]")
        self.assertIn('x\\x1b[2J%n"\\é', self.guardband("info a\x1b.obj").stdout.decode())


class Pipeline(CommandTest):
    def assert_adds_up(self, report):
        counts = report["triangles"]
        self.assertEqual(list(counts), ["submitted", *FATES, "clipped"])
        self.assertEqual(sum(counts[fate] for fate in FATES), counts["submitted"])
        self.assertGreater(counts["rasterized"], 0)
        self.assertEqual(list(report["ms"]), TIMES)

    def test_json_has_one_object_a_view(self):
        reports = self.objects(f"render {DEMO} --turntable 3 --json")
        self.assertEqual([report["view"] for report in reports], [0, 1, 2])
        for report in reports:
            self.assert_adds_up(report)

    def test_the_funnel_shows_the_same_counts(self):
        counts = self.objects(f"render {DEMO} --threads 1 --json")[0]["triangles"]
        table = self.guardband(f"render {DEMO} --threads 1 --stats").stdout.decode()
        self.assertRegex(table, rf"backface-cull +{counts['facing_culled']} ")
        self.assertRegex(table, rf"rasterized +[\d.]+% +{counts['rasterized']} ")
        piped = self.guardband(f"render {DEMO} --stats -o -")
        self.assertTrue(piped.stdout.startswith(b"\x89PNG") and piped.stdout[-8:-4] == b"IEND")
        self.assertIn("backface-cull", piped.stderr)

    def test_each_listed_toggle_is_accepted(self):
        toggles = re.findall(r"--disable (\S+)", self.guardband("stages").stdout.decode())
        self.assertEqual(len(set(toggles)), 9)
        self.assertEqual([stage["stage"] for stage in self.objects("stages --json") if stage["toggle"]], toggles)
        counts = self.objects(f"render {DEMO} --json --disable {','.join(toggles)}")[0]["triangles"]
        self.assertEqual([counts[key] for key in ("frustum_culled", "facing_culled", "clipped")], [0, 0, 0])

    def test_bench_reports_and_writes_nothing(self):
        (plain,) = self.objects(f"bench {DEMO} --turntable 2 --rounds 3 --json")
        self.assertTrue(0 < plain["fastest_ms"] <= plain["frame_ms"] <= plain["slowest_ms"])
        self.assertEqual([plain[key] for key in ("views", "rounds", "width", "height")], [2, 3, 96, 54])
        self.assert_adds_up(self.objects(f"bench {DEMO} --turntable 3 --rounds 1 --json --stats")[0])
        self.assertRegex(self.guardband(f"bench {DEMO} --rounds 1 --stats").stdout, b"(?s)ms a frame.*rasterized")
        self.assertEqual(list(files()), ["cube.obj"])

    def test_the_observer_sees_what_the_camera_kept(self):
        render = "render cube.obj --size 160x120 --eye 0,0,5 --target 0,0,0 --cull back --threads 1 --json"
        (own,) = self.objects(render)
        (observed,) = self.objects(f"{render} --observer 9,5,-9 --normals normals.npy --ids ids.npy --camera-json c")
        self.assertEqual(observed["triangles"], own["triangles"])
        np.testing.assert_array_equal(camera("c")["camera_to_world"][:3, 3], (9, 5, -9))
        ids = np.load("ids.npy")
        self.assertEqual(set(ids.flat), {-2, -1, 5})  # the frustum, nothing, and the one front face
        self.assertEqual(set(np.concatenate([ids[0], ids[-1], ids[:, 0], ids[:, -1]])), {-1})

    def test_a_trace_tells_faces_apart_and_keeps_out_of_json(self):
        render = "render cube.obj --size 32x32 --eye 0,0,5 --target 0,0,0 --cull back"
        front, back = (self.guardband(f"{render} --trace-face {face}").stdout.decode() for face in (5, 4))
        self.assertIn("rasterized", front)
        self.assertNotIn("rasterized", back)
        self.assertEqual(self.guardband(f"{render} --trace-face 5 --json").stderr, front)
