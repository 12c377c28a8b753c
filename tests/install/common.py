"""What the tests in this folder share."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("GUARDBAND_BUILD", ROOT / "build")).resolve()
DEMO = ROOT / "assets/demo.obj"


def run(*command, cwd=None, text=True, **variables):
    """Returns the command's standard output, and shows all of its output if it fails."""
    done = subprocess.run([str(word) for word in command], cwd=cwd, capture_output=True, text=text,
                          env={**os.environ, **{k: str(v) for k, v in variables.items()}})
    if done.returncode != 0:
        raise AssertionError(f"{command} gave {done.returncode}:\n{done.stdout}\n{done.stderr}")
    return done.stdout


def code_blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def needed_libraries(binary):
    return set(re.findall(r"NEEDED +(\S+?)\.so", run("objdump", "-p", binary)))


class InScratchFolder(unittest.TestCase):
    """Tests that work outside the checkout, where the main job is to draw the demo scene."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="guardband-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        run(BUILD / "guardband", "render", DEMO, "-o", cls.folder / "expected.png")

    def assert_draws_the_demo(self, *command, **variables):
        """The command gets the name of the picture to write."""
        drawn = self.folder / "drawn.png"
        drawn.unlink(missing_ok=True)
        run(*command, drawn, cwd=self.folder, **variables)
        with Image.open(drawn) as actual, Image.open(self.folder / "expected.png") as expected:
            self.assertGreater(len(set(expected.getdata())), 1000)
            self.assertTrue(actual.convert("RGBA").tobytes() == expected.convert("RGBA").tobytes())

    def check_consumer(self, language, *options):
        """Builds and runs someone else's CMake project, and returns its build folder."""
        build = self.folder / f"consumer {language}"
        run("cmake", "-S", HERE / "consumer", "-B", build, "-G", "Ninja", f"-DLANGUAGE={language}",
            *options)
        run("cmake", "--build", build, "--parallel", os.cpu_count())
        self.assert_draws_the_demo(build / "with_guardband", DEMO)
        self.assert_draws_the_demo(build / "with_static", DEMO)
        self.assertNotIn("libguardband", needed_libraries(build / "with_static"))
        return build
