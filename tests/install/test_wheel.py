"""test_wheel.py PYTHON: pip builds the package from a git URL, and that one wheel serves two Pythons.

PYTHON has pip, numpy and scikit-build-core, and the other is the one that runs this file. It builds
everything anew, so only `./dev check wheel` runs it.
"""

import sys
import unittest
import zipfile

from common import MODEL, ROOT, InScratchFolder, code_blocks, run

BUILDER = sys.argv[1]
DRAW = "import sys, guardband as gb; gb.render(gb.load(sys.argv[1])).save(sys.argv[2])"


class Wheel(InScratchFolder):
    def install(self, python, wheel, name):
        """Gives the programs of a new environment, which takes its numpy from the Python that made it."""
        programs = self.folder / name / "bin"
        run(python, "-m", "venv", "--system-site-packages", "--without-pip", programs.parent)
        run(BUILDER, "-m", "pip", "--python", programs / "python", "install", "--no-index", wheel)
        return programs

    def test_one_wheel_holds_the_package_and_the_command(self):
        run(BUILDER, "-m", "pip", "wheel", "--no-index", "--no-build-isolation", "--no-deps",
            f"git+{self.commit_the_working_tree()}", cwd=self.folder)
        (wheel,) = self.folder.glob("guardband-*-py3-none-*.whl")
        with zipfile.ZipFile(wheel) as contents:
            self.assertIn("guardband/py.typed", contents.namelist())
        (self.folder / "assets").symlink_to(ROOT / "assets")
        for name, python in (("builder", BUILDER), ("other", sys.executable)):
            programs = self.install(python, wheel, name)
            self.assert_draws(programs / "guardband", "render", MODEL, "-o")
            self.assert_draws(programs / "python", "-I", "-c", DRAW, MODEL)
            run(programs / "python", "-I", "-c", "".join(code_blocks(ROOT / "README.md", "python")), cwd=self.folder)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
