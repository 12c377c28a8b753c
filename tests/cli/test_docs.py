"""Runs what the README and docs/ show.

Each page gets a folder with a copy of assets/. In a fenced block, every line that calls guardband
is run, and a small model or views file stands in for any that the reader is to bring. A block whose
first line is a comment with only a file's name is saved as that file, and run if it is Python.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

from command import CUBE, GUARDBAND, ROOT, SANITIZED, CommandTest, camera, numbers

BLOCK = re.compile(r"^```\w*\n(.*?)^```", re.M | re.S)
CALL = re.compile(r"^(?:\$ )?((?:parallel .*)?(?:(?:\./)?build/)?guardband .*)", re.M)
SYNOPSIS = re.compile(r"\[|[A-Z]{4,}\.obj|\.\.\.|…")


def supply_inputs(line):
    words = shlex.split(line, comments=True)
    for flag, word in zip(words, words[1:]):
        word = "models/*/model.obj" if word == "models/" else word
        text = "--azimuth 20\n" if flag == "--views" else CUBE if word.endswith((".obj", ".glb")) else None
        for name in {word.replace("*", model) for model in ("chair", "table")}:
            if text and not name.startswith(("assets/", "/", "~", "$")) and not os.path.exists(name):
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                Path(name).write_text(text)


@unittest.skipIf(SANITIZED, "full-size pictures take too long; the other tests run the same code")
class Docs(CommandTest):
    def install(self):
        """The viewer's stand-in lets `view` check its options without opening a window."""
        os.mkdir("build")
        shutil.copy(GUARDBAND, "build")
        os.symlink(shutil.which("true"), "build/guardband-viewer")
        return {**os.environ, "PATH": f"{os.getcwd()}/build:{os.environ['PATH']}", "PARALLEL_HOME": os.getcwd(),
                "SLURM_ARRAY_TASK_ID": "1", "SLURM_ARRAY_TASK_COUNT": "16"}

    def succeeds(self, command, environment):
        result = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
        self.assertEqual(result.returncode, 0, f"{command}: {result.stderr.decode()}")
        return result.stdout.decode()

    def run_block(self, block, environment, printed):
        if named := re.match(r"# (\w+\.(py|txt))\n", block):
            Path(named[1]).write_text(block)
            if named[2] == "py":
                printed[named[1]] = self.succeeds([sys.executable, named[1]], environment)
        for line in CALL.findall(block.replace("\\\n", " ")):
            if SYNOPSIS.search(line) or (line.startswith("parallel") and not shutil.which("parallel")):
                continue
            supply_inputs(line)
            printed[line] = self.succeeds(["bash", "-o", "pipefail", "-c", line], environment)

    def test_every_command_shown_works(self):
        environment, top, printed = self.install(), Path.cwd(), {}
        for page in sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")]):
            shutil.copytree(ROOT / "assets", top / page.stem / "assets")
            os.chdir(top / page.stem)
            os.symlink(top / "build", "build")
            for block in BLOCK.findall(page.read_text()):
                with self.subTest(page.name):
                    self.run_block(block, environment, printed)
        self.assertGreater(len(printed), 15)
        self.check_points(top / "data")

    def check_points(self, folder):
        """The points of docs/data.md, drawn by the same camera, give the depth map that they came from."""
        view, depth = camera(folder / "camera.json"), np.load(folder / "depth.npy")
        self.guardband(f"render '{folder}/points.obj' --size {view['width']}x{view['height']} --point-size 1 "
                       f"--matrix {numbers(view['world_to_clip'])} --depth again.npy")
        self.assertGreater(np.count_nonzero(depth), 1000)
        np.testing.assert_allclose(np.load("again.npy"), depth, rtol=1e-4)
