"""Today's command takes what each release took, and means the same by it."""

import json
import os
import shlex
import unittest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from command import Command, flags_in_help, rows
from record import HERE, SEALS

GUARDBAND = Path(os.environ["GUARDBAND_BUILD"], "guardband")

# The call into which a flag is put, for each place where it may stand.
SMALL = {"--size": "48x32", "--threads": "1"}
USUAL_OPTIONS = {
    "render": {**SMALL, "--output": "usual.png"},
    "bench": {**SMALL, "--rounds": "1", "--stats": "on", "--json": "on"},
    "view": {},
    "info": {},
    "stages": {},
}

# Mending a wrong pixel is no break, so this share of an array's pixels may differ.
MENDED_SHARE = 0.005


class Flag(NamedTuple):
    name: str
    places: str
    values: str
    default: str | None = None
    shown_by: str | None = None


def without_times(report):
    return {key: value for key, value in report.items() if not key.endswith("ms") and key != "serial_share"}


def joined(matrix):
    return ",".join(map(repr, np.ravel(matrix).tolist()))


class Released(unittest.TestCase):
    def releases(self):
        """Yields each release's folder, with self.command ready to run on its inputs."""
        for version in SEALS:
            with Command(GUARDBAND, HERE / version) as self.command:
                yield HERE / version


class Flags(Released):
    def flags(self):
        for release in self.releases():
            for row in rows(release / "flags.txt"):
                yield Flag(*(cell.strip() for cell in row.split("|")))

    def call(self, place, flag, words):
        """The usual call of that place, with `words` for whatever it says about the flag."""
        if place == "line":
            return self.command.run("render scene.obj --size 48x32 -o usual.png --views -", words.encode())
        if place == "help":
            return self.command.run(f"--help {words}")
        others = " ".join(f"{name}={value}" for name, value in USUAL_OPTIONS[place].items() if name != flag.name)
        scene = "" if place == "stages" or ".obj" in words else "scene.obj"
        if flag.name in ("--views", "--turntable"):
            others = others.replace("usual", "{n}")
        return self.command.run(f"{place} {scene} {others} {words}")

    def effect(self, flag, value):
        words = flag.shown_by + (f" {flag.name}={value}" if value else "")
        status, stdout, stderr, files = self.call(flag.places.split()[0], flag, words)
        report = without_times(json.loads(stdout)) if stdout.startswith(b"{") else stdout
        return status, report, bool(stderr), files

    def test_each_takes_its_values_in_its_places(self):
        for flag in self.flags():
            values = flag.values.split()
            spellings = [f"{flag.name}={value}" for value in values]
            spellings.append(flag.name if "on" in values else f"{flag.name} {shlex.quote(values[0])}")
            for place in flag.places.split():
                for words in spellings:
                    outcome = self.call(place, flag, words)
                    self.assertEqual(outcome.status, 0, f"{words} in {place}: {outcome.stderr}")

    def test_leaving_one_out_is_the_same_as_giving_its_default(self):
        for flag in self.flags():
            if flag.shown_by is not None:
                with self.subTest(flag.name):
                    left_out = self.effect(flag, None)
                    self.assertTrue(left_out == self.effect(flag, flag.default), "its default has changed")
                    self.assertTrue(any(self.effect(flag, value) != left_out for value in flag.values.split()),
                                    "it has no effect")

    def test_the_help_lists_each_and_the_defaults_that_cannot_be_tried(self):
        for flag in self.flags():
            listed = flags_in_help(self.command.run("--help").stdout.decode())
            self.assertIn(flag.name, listed.keys())
            if flag.default and flag.shown_by is None:
                self.assertRegex(listed[flag.name], rf"default {flag.default}\b")


class Calls(Released):
    def test_statuses_keys_and_files_stay(self):
        for release in self.releases():
            for call, facts in json.loads((release / "calls.json").read_text()).items():
                with self.subTest(call):
                    self.assertEqual(set(facts) - set(self.command.facts(call)), set())


class StoredFiles(Released):
    def stored(self):
        """Yields the name of each views file, with the arrays and the cameras that it gave."""
        for release in self.releases():
            for path in release.glob("inputs/*.views"):
                cameras = {file.stem.rpartition("-")[2]: json.loads(file.read_text())
                           for file in release.glob(f"views/{path.stem}-*.json")}
                with np.load(release / f"views/{path.stem}.npz") as arrays:
                    yield path.name, dict(arrays), cameras

    def assert_same_array(self, actual, stored, name):
        self.assertEqual((actual.dtype, actual.shape), (stored.dtype, stored.shape), name)
        within = {"float32": 1e-4, "uint8": 1, "int32": 0}[stored.dtype.name]
        close = np.abs(actual.astype(float) - stored) <= within
        self.assertLessEqual(1 - close.reshape(*stored.shape[:2], -1).all(axis=2).mean(), MENDED_SHARE, name)

    def assert_same_camera(self, actual, stored, name):
        for key, value in stored.items():
            if isinstance(value, str):
                self.assertEqual(actual[key], value, name)
            else:
                np.testing.assert_allclose(actual[key], value, rtol=1e-9, atol=1e-9, err_msg=f"{name}: {key}")

    def test_views_files_give_every_view_as_they_did(self):
        for name, arrays, cameras in self.stored():
            drawn, written = self.command.draw(f"--views {name}")
            self.assertEqual(drawn.keys(), arrays.keys(), name)
            for key, array in arrays.items():
                self.assert_same_array(drawn[key], array, f"{name} {key}")
            for key, camera in cameras.items():
                self.assert_same_camera(written[key], camera, f"{name} {key}")

    def test_a_stored_camera_goes_back_in_by_its_matrix_and_by_its_pose(self):
        for name, _, cameras in self.stored():
            for key, camera in cameras.items():
                size = f"--size {camera['width']}x{camera['height']}"
                by_matrix, written = self.command.draw(f"{size} --matrix {joined(camera['world_to_clip'])}")
                self.assert_same_camera(written["0000"], {"world_to_clip": camera["world_to_clip"]}, name)
                if camera["projection"] == "matrix":
                    continue
                (fx, _, cx), (_, fy, cy), _ = camera["K"]
                by_pose, written = self.command.draw(
                    f"{size} --pose {joined(camera['camera_to_world'])} --intrinsics {joined([fx, fy, cx, cy])} "
                    f"--near {camera['near']} --far {camera['far']} "
                    f"--ortho={'on' if camera['projection'] == 'orthographic' else 'off'}")
                self.assert_same_camera(written["0000"], camera, f"{name} {key}")
                self.assertGreater(len(np.unique(by_pose["0000-ids"])), 2)
                self.assert_same_array(by_pose["0000-ids"], by_matrix["0000-ids"], f"{name} {key}")
