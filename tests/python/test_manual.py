"""Runs the Python that the README and docs/python.md show."""
import contextlib
import io
import os
import re
import unittest
from types import SimpleNamespace

import guardband as gb
import numpy as np
from support import CUBE_CORNERS, CUBE_FACES, ROOT, PackageTest, moved

BLOCK = re.compile(r"^```python\n(.*?)^```", re.M | re.S)


class Manual(PackageTest):
    def test_the_examples_run(self):
        os.symlink(ROOT / "assets", "assets")
        for page in ("README.md", "docs/python.md"):
            blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
            self.assertIn("gb.render(", blocks[0])
            with contextlib.redirect_stdout(io.StringIO()):
                exec(compile("".join(blocks), page, "exec"), {})

    def test_the_table_for_pyrender_runs(self):
        section = (ROOT / "docs/python.md").read_text(encoding="utf-8").split("## From pyrender")[1].split("\n## ")[0]
        cells = re.findall(r"^\|.*\| (.*) \|$", section, re.M)
        lines = [code for cell in cells for code in re.findall("`(.*?)`", cell)]
        self.assertGreater(len(lines), 20)
        names = {"gb": gb, "np": np, "mesh": SimpleNamespace(vertices=CUBE_CORNERS, faces=CUBE_FACES),
                 "points": CUBE_CORNERS, "colors": CUBE_CORNERS > 0, "matrix": moved(1), "pose": moved(z=5),
                 "yfov": 1, "fx": 500, "fy": 500, "cx": 640, "cy": 360, "ymag": 2}
        for line in lines:
            exec(line, names)


if __name__ == "__main__":
    unittest.main()
