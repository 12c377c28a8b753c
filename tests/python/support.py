"""What the tests of the package share. GUARDBAND names the command that it is compared with."""
import shlex
import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))

from command import CUBE_CORNERS, CUBE_FACES, GUARDBAND, ROOT, CommandTest, camera, numbers, obj_text  # noqa: E402

__all__ = ["CUBE_CORNERS", "CUBE_FACES", "GUARDBAND", "ROOT", "camera", "numbers", "obj_text"]

DEMO = ROOT / "assets/demo.obj"
OUTPUTS = ("color", "depth", "ids", "normals", "mask", "segments", "overdraw")
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)
SQUARE_UV = (SQUARE[:, :2] + 1) / 2
# With this, a pixel is 1/4 wide, and the square covers columns and rows 12 to 19.
FRONT = {"size": 32, "eye": (0, 0, 10), "target": (0, 0, 0), "ortho_height": 8, "aa": "off", "shading": "unlit"}


def moved(x=0, y=0, z=0, scale=1):
    matrix = np.diag([scale, scale, scale, 1.0])
    matrix[:3, 3] = x, y, z
    return matrix


def terrain(cells, seed=0):
    x, z = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
    y = np.random.default_rng(seed).uniform(-0.1, 0.1, x.shape)
    first = (np.arange(cells)[:, None] * (cells + 1) + np.arange(cells)).reshape(-1, 1)
    faces = (first + [0, cells + 1, 1, 1, cells + 1, cells + 2]).reshape(-1, 3)
    return np.stack([x, y, z], axis=-1).reshape(-1, 3), faces


class PackageTest(CommandTest):
    def setUp(self):
        super().setUp()
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("error")

    def assert_same(self, frame, other, outputs=None):
        for name in outputs or other.outputs:
            ours, theirs = getattr(frame, name), getattr(other, name)
            self.assertEqual((ours.dtype, ours.shape), (theirs.dtype, theirs.shape), name)
            self.assertTrue(ours.tobytes() == theirs.tobytes(), f"{name} differs")

    def assert_as_command(self, frames, model, line):
        """Checks each frame's arrays and camera against the files of `guardband render MODEL LINE`."""
        frames = [frames] if not hasattr(frames, "__len__") else frames
        flags = [f"--{name.replace('color', 'output')}={name}{{n}}.npy" for name in frames[0].outputs]
        self.guardband(f"render {shlex.quote(str(model))} {line} --camera-json camera{{n}}.json", *flags)
        self.assertEqual(len(list(Path().glob("camera0*.json"))), len(frames))
        for index, frame in enumerate(frames):
            for name in frame.outputs:
                ours, theirs = getattr(frame, name), np.load(f"{name}{index:04}.npy")
                if name == "color" and theirs.shape[2] == 3:
                    theirs = np.dstack([theirs, np.full(theirs.shape[:2], 255, np.uint8)])
                self.assertEqual((ours.dtype, ours.shape), (theirs.dtype, theirs.shape), name)
                self.assertTrue(ours.tobytes() == theirs.tobytes(), f"{name} of view {index} differs: {line}")
            for key, value in camera(f"camera{index:04}.json").items():
                np.testing.assert_array_equal(getattr(frame.camera, key), value, key)
            Path(f"camera{index:04}.json").unlink()
