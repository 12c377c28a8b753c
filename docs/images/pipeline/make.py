#!/usr/bin/env python3
"""make.py GUARDBAND: draws the pictures of docs/pipeline.md anew, by the commands on that page.

It also fills in the page's table of counts. It needs Pillow.
"""
import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
PAGE = ROOT / "docs/pipeline.md"


def run_page(guardband: Path, folder: Path) -> list[dict[str, int]]:
    """Returns the counts of the commands that print any."""
    page, counts = PAGE.read_text(encoding="utf-8").replace("\\\n", " "), []
    for text, name in re.findall(r"^```\n(# (\w+\.txt)\n.*?)^```", page, re.M | re.S):
        (folder / name).write_text(text)
    for line in re.findall(r"^guardband (render .* -o .*)", page, re.M):
        printed = subprocess.check_output([str(guardband), *shlex.split(line)], cwd=folder)
        if "--json" in line:
            counts.append(json.loads(printed)["triangles"])
    return counts


def write_counts(counts: list[dict[str, int]]) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for fate in counts[0]:
        cells = " | ".join(f"{column[fate]:,}" for column in counts)
        page = re.sub(rf"^\| `{fate}` \|.*", f"| `{fate}` | {cells} |", page, flags=re.M)
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "assets").symlink_to(ROOT / "assets")
        (folder / "town.obj").write_bytes(subprocess.check_output([sys.executable, str(HERE / "town.py")]))
        write_counts(run_page(Path(sys.argv[1]).resolve(), folder))
        for path in folder.glob("*.png"):
            with Image.open(path) as image:
                image.convert("RGB").save(HERE / f"{path.stem}.webp", quality=88, method=6)


if __name__ == "__main__":
    main()
