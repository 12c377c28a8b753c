"""What the tests of the command share: a folder to work in, and a few small models."""
import json
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from PIL import Image

GUARDBAND = os.path.abspath(os.environ["GUARDBAND"])
ROOT = Path(__file__).resolve().parents[2]
SANITIZED = any(mark in Path(GUARDBAND).read_bytes() for mark in (b"__asan_init", b"__tsan_init"))

CUBE_CORNERS = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], float)
# In the order -x, +x, -y, +y, -z, +z, counter-clockwise from outside.
CUBE_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
CUBE_NORMALS = np.array([sign * axis for axis in np.eye(3) for sign in (-1, 1)])


def obj_text(corners, faces):
    lines = ["v " + " ".join(repr(float(x)) for x in corner) for corner in corners]
    lines += ["f " + " ".join(str(i + 1) for i in face) for face in faces]
    return "\n".join(lines) + "\n"


CUBE = obj_text(CUBE_CORNERS, CUBE_FACES)


def numbers(array):
    return ",".join(repr(float(x)) for x in np.ravel(array))


class CommandTest(unittest.TestCase):
    """Each test runs in a folder of its own, which holds cube.obj."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="guardband test ")
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        Path("cube.obj").write_text(CUBE)

    def guardband(self, line, *words, status=0, **options):
        """Runs the command with the words of `line`, then `words`, and checks its exit status."""
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        options.setdefault("stdout", subprocess.PIPE)
        command = [GUARDBAND, *shlex.split(line), *words]
        result = subprocess.run(command, stderr=subprocess.PIPE, timeout=120, **options)
        result.stderr = result.stderr.decode()
        self.assertEqual(result.returncode, status, f"{command}: {result.stderr}")
        return result

    def refused(self, line, *named, status=2, **options):
        """Checks that the command fails, names each of `named`, and leaves every file as it was."""
        before = files()
        result = self.guardband(line, status=status, **options)
        for word in named:
            self.assertIn(word, result.stderr)
        self.assertFalse(result.stdout)
        self.assertEqual(files(), before)

    def objects(self, line, *words):
        return [json.loads(text) for text in self.guardband(line, *words).stdout.splitlines()]


def files(folder="."):
    """Every file under the folder, hidden ones too, with its bytes."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


def picture(name):
    with Image.open(name) as image:
        return np.asarray(image).astype(int)


def camera(name):
    fields = json.loads(Path(name).read_text())
    return {key: np.array(value) if isinstance(value, list) else value for key, value in fields.items()}
