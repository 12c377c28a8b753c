"""Orbits, and the files that tell of all of a model's views, against closed forms for two boxes."""
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import time
import unittest
from pathlib import Path

import numpy as np

from command import CUBE_CORNERS, CUBE_FACES, GUARDBAND, ROOT, SANITIZED, CommandTest, camera, files, obj_text, picture

# A red slab and a blue post beside it, which hide parts of each other: their middles and half sides when normalized.
BOXES = [(np.array([-0.2, 0, 0]), np.array([0.3, 0.1, 0.25])), (np.array([0.4, 0, 0]), np.array([0.1, 0.35, 0.1]))]
COLORS = [(255, 0, 0), (0, 0, 255)]


def write_boxes(name, scale=40, offset=(1000, -20, 7)):
    lines = []
    for i, ((middle, half), color) in enumerate(zip(BOXES, COLORS)):
        corners = np.hstack([(CUBE_CORNERS * half + middle) * scale + offset, np.tile(color, (8, 1)) / 255])
        lines.append(obj_text(corners, np.array(CUBE_FACES) + 8 * i))
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("".join(lines))


def distances(points):
    """From each point to the surface of each box."""
    return np.array([np.abs((np.abs(points - middle) - half).max(axis=1)) for middle, half in BOXES])


def is_hidden(points, eye):
    """Whether the way from the eye passes through a box, less a hair."""
    hidden = np.zeros(len(points), bool)
    for middle, half in BOXES:
        ends = [(middle + sign * (half - 1e-3) - eye) / (points - eye + 1e-300) for sign in (-1, 1)]
        enters, leaves = np.minimum(*ends).max(axis=1), np.maximum(*ends).min(axis=1)
        hidden |= (enters < leaves) & (enters < 1)
    return hidden


def rotation(w, *axis):
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


def read_colmap(folder):
    def rows(name):
        return [line.split(" ") for line in Path(folder, name).read_text().split("\n")[:-1] if not line.startswith("#")]

    cameras = {row[0]: (row[1], *map(float, row[2:])) for row in rows("cameras.txt")}
    lines = rows("images.txt")
    images = {int(row[0]): {"R": rotation(*map(float, row[1:5])), "t": np.array(row[5:8], float), "camera": cameras[row[8]],
                            "name": " ".join(row[9:]), "seen": np.array([x for x in seen if x], float).reshape(-1, 3)}
              for row, seen in zip(lines[::2], lines[1::2])}
    points = {int(row[0]): (np.array(row[1:7], float), np.array(row[8:], int).reshape(-1, 2)) for row in rows("points3D.txt")}
    return images, points


class Datasets(CommandTest):
    def setUp(self):
        super().setUp()
        write_boxes("boxes.obj")

    def eyes(self, options):
        shutil.rmtree("views", ignore_errors=True)
        self.guardband(f"render boxes.obj --normalize --size 40x30 {options} --camera-json views/{{n}}.json --mask views/{{n}}.png")
        poses = np.array([camera(path)["camera_to_world"] for path in sorted(Path("views").glob("*.json"))])
        distance = np.linalg.norm(poses[:, :3, 3], axis=1)
        np.testing.assert_allclose(distance, distance[0], rtol=1e-12)
        np.testing.assert_allclose(poses[:, :3, 2], -poses[:, :3, 3] / distance[0], atol=1e-12)
        return poses[:, :3, 3]

    def test_an_orbit_is_even_and_shows_the_whole_model(self):
        for options, axis, low, high in (("", 1, -90, 90), ("--orbit-elevation 10,60 --up z --ortho", 2, 10, 60)):
            eyes = self.eyes(f"--orbit 40 {options}")
            ways = eyes / np.linalg.norm(eyes[0])
            bottom, top = np.sin(np.radians([low, high]))
            self.assertTrue(bottom < ways[:, axis].min() and ways[:, axis].max() < top)
            nearest = np.arccos(np.sort(ways @ ways.T)[:, -2])
            self.assertGreater(nearest.min(), 0.6 * np.sqrt(2 * np.pi * (top - bottom) / 40))
            masks = np.array([picture(path) for path in Path("views").glob("*.png")]).any(axis=0)
            self.assertFalse(masks[[0, -1]].any() or masks[:, [0, -1]].any())
            self.assertGreater(masks.any(axis=1).mean(), 0.7)
        ring = self.eyes("--orbit 4 --orbit-elevation 0,0 --azimuth 0 --eye 0,3,4")
        np.testing.assert_allclose(ring, [(0, 0, 5), (5, 0, 0), (0, 0, -5), (-5, 0, 0)], atol=1e-12)

    def test_wrong_calls_are_refused_before_any_work(self):
        for options, word in (("--orbit 2 --turntable 2", "--turntable"), ("--orbit 2 --orbit-elevation 9,1", "lower"),
                              ("--orbit 2 --orbit-elevation 0,91", "90"), ("--orbit 2 --pose 1,0,0,0,0,1,0,0,0,0,1,0", "--pose"),
                              ("--transforms t.json --ortho", "--ortho"), ("--colmap c --observer 1,2,3", "--observer"),
                              ("--transforms {n}.json", "{n}"), ("--colmap c --shard 0/2", "--shard-by model"),
                              ("--colmap c --transforms c/images.txt", "both write"), ("--transforms boxes.obj", "is an input"),
                              ("cube.obj --transforms t.json", "{path}"), ("--transforms t.json -o -", "files")):
            self.refused(f"render boxes.obj -o {{model}}{{n}}.png {options}", word)

    def test_depth_through_transforms_lands_on_the_normalized_mesh(self):
        Path("views.txt").write_text("--size 70x50\n--size 40x60 --intrinsics 80,70,15.5,33\n")
        for options, count in (("--size 90x60", 6), ("--views views.txt", 12)):
            self.guardband(f"render boxes.obj --normalize --orbit 6 {options} -o set/rgb/{{n}}.png --depth depth/{{n}}.npy "
                           "--transforms set/transforms.json")
            whole = json.loads(Path("set/transforms.json").read_text())
            self.assertEqual((len(whole["frames"]), "fl_x" in whole), (count, count == 6))
            self.assertEqual(whole["frames"][1]["file_path"], "rgb/0001.png")
            for frame in whole["frames"]:
                k = {**frame, **whole}
                self.assertEqual(picture(Path("set", k["file_path"])).shape[:2], (k["h"], k["w"]))
                self.assertAlmostEqual(k["camera_angle_x"], 2 * np.arctan(k["w"] / 2 / k["fl_x"]), 13)
                depth = np.load(Path("set", k["depth_file_path"]))
                rows, columns = np.nonzero(depth)
                z = depth[rows, columns]
                local = [(columns + 0.5 - k["cx"]) / k["fl_x"] * z, (k["cy"] - rows - 0.5) / k["fl_y"] * z, -z, z / z]
                self.assertLess(distances((np.array(k["transform_matrix"]) @ local)[:3].T).min(axis=0).max(), 5e-4)

    def test_colmap_s_points_lie_on_the_surface_and_are_seen_by_their_tracks(self):
        self.guardband("render boxes.obj --normalize --orbit 10 --size 128x96 --shading unlit -o images/{n}.png --colmap sparse/0")
        images, points = read_colmap("sparse/0")
        self.assertEqual([image["name"] for image in images.values()], sorted(os.listdir("images")))
        values = np.array([points[i + 1][0] for i in range(len(points))])
        places = values[:, :3]
        self.assertGreater(len(places), 5000)
        self.assertLess(distances(places).min(axis=0).max(), 5e-4)
        np.testing.assert_array_equal(values[:, 3:], np.array(COLORS)[distances(places).argmin(axis=0)])
        from_tracks = {(image, index, point) for point, (_, track) in points.items() for image, index in track}
        self.assertEqual(from_tracks, {(number, index, point) for number, image in images.items()
                                       for index, point in enumerate(image["seen"][:, 2])})
        self.assertGreaterEqual(min(len(track) for _, track in points.values()), 2)
        shares = []
        for image in images.values():
            model, width, height, *pinhole = image["camera"]
            self.assertEqual((model, width, height, *pinhole[2:]), ("PINHOLE", 128, 96, 64, 48))
            seen = image["seen"][:, 2].astype(int) - 1
            local = places[seen] @ image["R"].T + image["t"]
            np.testing.assert_allclose(local[:, :2] / local[:, 2:] * pinhole[:2] + pinhole[2:], image["seen"][:, :2], atol=1e-3)
            hidden = is_hidden(places, -image["R"].T @ image["t"])
            self.assertFalse(hidden[seen].any())
            shares.append(len(seen) / (~hidden).sum())
        self.assertGreater(np.mean(shares), 0.8)  # the rest are on outlines, or seen almost edge-on

    def test_few_views_that_share_little_still_give_thousands_of_points(self):
        Path("views.txt").write_text("--azimuth -15 --elevation 0\n--azimuth 75 --elevation 0\n")
        self.guardband("render cube.obj --views views.txt --fov 10 --size 64 -o {n}.png --colmap shared")
        self.guardband("render cube.obj --turntable 2 --size 64 -o {n}.png --elevation 0 --colmap apart")
        for folder, shortest in (("shared", 2), ("apart", 1)):
            tracks = [len(track) for _, track in read_colmap(folder)[1].values()]
            self.assertEqual((len(tracks) > 3000, min(tracks)), (True, shortest), len(tracks))

    def test_views_from_one_place_do_not_make_a_track(self):
        Path("views.txt").write_text("".join(f"--azimuth {azimuth} --elevation 0\n" for azimuth in (-15, -15.5, 75)))
        self.guardband("render cube.obj --views views.txt --fov 10 --size 64 -o {n}.png --colmap .")
        tracks = [track[:, 0] for _, track in read_colmap(".")[1].values()]
        self.assertGreater(len(tracks), 3000)
        self.assertTrue(all(3 in images for images in tracks))

    @unittest.skipUnless(shutil.which("colmap") and not SANITIZED, "COLMAP is not installed")
    def test_colmap_itself_keeps_the_points(self):
        self.guardband("render boxes.obj --normalize --orbit 12 --size 128 -o images/{n}.png --colmap sparse")
        os.mkdir("kept")
        subprocess.run("colmap point_filtering --input_path sparse --output_path kept --max_reproj_error 0.1".split(),
                       check=True, capture_output=True)
        kept = int.from_bytes(Path("kept/points3D.bin").read_bytes()[:8], "little")
        self.assertGreater(kept, 0.95 * len(read_colmap("sparse")[1]))

    def test_names_from_files_stay_text(self):
        name = 'a "b"\\\né'
        os.rename("boxes.obj", f"{name}.obj")
        result = self.guardband("render --size 16 -o {model}.png --transforms t.json --colmap .", f"{name}.obj")
        self.assertEqual(json.loads(Path("t.json").read_text())["frames"][0]["file_path"], f"{name}.png")
        images, points = read_colmap(".")
        self.assertEqual([image["name"] for image in images.values()], ['a "b"\\\\x0aé.png'])
        self.assertGreater(len(points), 1000)
        self.assertIn("up to a space", result.stderr)


def has_unnamed_files():
    try:
        os.close(os.open(".", os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        return False
    return True


def job(folder):
    return (f"in --normalize --orbit 3 --size 32 -o {folder}/{{path}}/rgb/{{n}}.png --depth {folder}/{{path}}/{{n}}.npy "
            f"--transforms {folder}/{{path}}/transforms.json").split()


class WholeRuns(CommandTest):
    def setUp(self):
        super().setUp()
        for i in range(4):
            write_boxes(f"in/{i}/model.obj", scale=i + 1)

    def render(self, folder, *words, **options):
        return self.guardband("render", *job(folder), "--colmap", f"{folder}/{{path}}/sparse", *words, **options)

    def test_shards_and_resumed_runs_give_the_files_of_one_run(self):
        self.render("whole")
        whole = files("whole")
        self.assertEqual(len(whole), 4 * 10)
        for k in range(3):
            self.render("shards", "--shard", f"{k}/3", "--shard-by", "model", "--threads", str(k + 1))
            self.assertEqual(len(files("shards")), 10 * (k + 2))
        self.assertEqual(files("shards"), whole)

        for name in ("0/model/transforms.json", "1/model/sparse/images.txt", "2/model/rgb/0001.png"):
            os.remove(f"shards/{name}")
        os.rename("in/3/model.obj", "3.obj")
        Path("in/3/model.obj").write_text("a finished model is not read again")
        self.render("shards", "--skip-existing")
        self.assertEqual(files("shards"), whole)
        os.replace("3.obj", "in/3/model.obj")

        with subprocess.Popen([GUARDBAND, "render", *job("killed"), "--colmap", "killed/{path}/sparse"]) as process:
            while not os.path.exists("killed/1/model/rgb/0001.png") and process.poll() is None:
                time.sleep(0.001)
            process.kill()
        if not has_unnamed_files():
            for leftover in Path("killed").rglob(".guardband-*.tmp"):
                leftover.unlink()
        self.render("killed", "--skip-existing")
        self.assertEqual(files("killed"), whole)

    def test_a_summary_is_of_each_view_s_own_model_options(self):
        Path("mast.obj").write_text(Path("cube.obj").read_text() + "v 0 4 0\nl 4 9\n")
        Path("views.txt").write_text("--hide lines\n--hide none\n")
        self.guardband("render mast.obj --views views.txt --size 16 -o {n}.png --camera-json {n}.json --transforms t.json")
        poses = [camera(f"000{n}.json")["camera_to_world"] * (1, -1, -1, 1) for n in range(2)]
        np.testing.assert_allclose([frame["transform_matrix"] for frame in json.loads(Path("t.json").read_text())["frames"]],
                                   poses, atol=1e-12)
        self.assertGreater(np.abs(poses[0] - poses[1]).max(), 1)

    def test_a_model_whose_files_cannot_be_named_does_not_end_the_batch(self):
        os.rename("in/1/model.obj", f"in/1/{'m' * 251}.obj")
        result = self.guardband("render in --orbit 30 --size 8 -o out/{path}-{n}.png", status=1)
        self.assertEqual(len(files("out")), 3 * 30)
        self.assertLess(len(result.stderr.splitlines()), 25)
        result = self.guardband("render in --orbit 30 --size 8 --animation walk --mask masks/{path}/{n}.png", status=2)
        self.assertLessEqual(len(result.stderr.splitlines()), 4)

    def test_a_model_that_lacks_a_picture_gets_no_summary(self):
        Path("in/1/model.obj").write_text("<html>Not found</html>")
        os.makedirs("out/2/model/rgb/0001.png")
        self.assertIn("1 of 4", self.guardband("render", *job("out"), status=1).stderr)
        self.assertEqual(sorted(name[0] for name in files("out") if name.endswith(".json")), ["0", "3"])

    @unittest.skipUnless(importlib.util.find_spec("distributed") and not SANITIZED, "Dask is not installed")
    def test_the_dask_example_tries_again_and_reports_a_bad_model(self):
        Path("in/4.obj").write_text("<html>Not found</html>")
        self.guardband("render", *job("whole"), status=1)
        os.mkdir("bin")
        Path("bin/guardband").write_text(f'#!/bin/sh\nmkdir died 2>/dev/null && kill -9 $$\nexec "{GUARDBAND}" "$@"\n')
        os.chmod("bin/guardband", 0o755)
        command = [sys.executable, ROOT / "examples/dask_dataset.py", "--shards", "3", "--", *job("spread")]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120,
                                env={**os.environ, "PATH": f"{os.getcwd()}/bin:{os.environ['PATH']}"})
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("in/4.obj", result.stderr)
        self.assertIn("2 of 3 shards are complete", result.stdout)
        self.assertTrue(os.path.exists("died"))
        self.assertEqual(files("spread"), files("whole"))
