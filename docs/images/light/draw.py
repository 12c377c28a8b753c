#!/usr/bin/env python3
"""draw.py GUARDBAND: draws the pictures of docs/light-in-pictures.md anew, by the commands on that page.

It also draws the README's picture. It needs Pillow.
"""
import random
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
PAGE = ROOT / "docs/light-in-pictures.md"
COVER = ("render assets/demo.obj --views assets/demo.views --environment assets/sky.jpg --background environment "
         "--cull back --ao --ao-strength 0.6 --aa 16 -o cover.bmp")


def write_models(folder: Path) -> None:
    """The demo's sculpture alone, and points that are strewn over its four-sided faces."""
    demo = (ROOT / "assets/demo.obj").read_text()
    vertices = re.findall(r"^v .*", demo, re.M)
    faces = re.findall(r"^(?:f|usemtl) .*", demo.split("\no sculpture\n")[1].split("\no ")[0], re.M)
    (folder / "sculpture.obj").write_text("\n".join(["mtllib assets/demo.mtl", *vertices, *faces, ""]))
    chance, points = random.Random(1), []
    for face in (line.split()[1:] for line in faces if len(line.split()) == 5):
        corners = [[float(word) for word in vertices[int(index) - 1].split()[1:]] for index in face]
        for _ in range(60):
            s, t = chance.random(), chance.random()
            point = ((a + (b - a) * s) * (1 - t) + (d + (c - d) * s) * t for a, b, c, d in zip(*corners))
            points.append("v " + " ".join(f"{value:.4f}" for value in point))
    (folder / "cloud.obj").write_text("\n".join([*points, ""]))


def run_page(guardband: Path, folder: Path) -> None:
    page = PAGE.read_text(encoding="utf-8").replace("\\\n", " ")
    for text, name in re.findall(r"^```\n(# (\w+\.txt)\n.*?)^```", page, re.M | re.S):
        (folder / name).write_text(text)
    for line in [*re.findall(r"^guardband (render .*)", page, re.M), COVER]:
        subprocess.run([str(guardband), *shlex.split(line)], cwd=folder, check=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "assets").symlink_to(ROOT / "assets")
        write_models(folder)
        run_page(Path(sys.argv[1]).resolve(), folder)
        for path in folder.glob("*.png"):
            with Image.open(path) as image:
                image.convert("RGB").save(HERE / f"{path.stem}.webp", quality=80, method=6)
        with Image.open(folder / "cover.bmp") as image:
            image.convert("RGB").save(HERE.parent / "demo.jpg", quality=88, subsampling=0, optimize=True)


if __name__ == "__main__":
    main()
