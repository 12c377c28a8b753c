"""record.py VERSION HEADERS BUILD: records a release in the folder VERSION, beside this file.

A record says what programs and scripts may rely on. It is made once, from the release's own
headers and build, and its seal below makes any later change to it fail the tests.

Written for the release, before this script runs:

    inputs/       scene.obj, other models, and views files
    flags.txt     the flags that the release adds, with their values and defaults
    calls.txt     calls whose exit status, JSON keys and files are to stay

Written by this script:

    include/      the public headers
    library.txt   functions, exported symbols, struct layouts, constants and defaults
    calls.json    what each of the calls gave
    views/        the cameras and the arrays that each views file gave
"""

import hashlib
import json
import shutil
import sys
from pathlib import Path

import numpy as np

import library
from command import VIEWS_CALL, Command, flags_in_help, rows

HERE = Path(__file__).resolve().parent

# A release adds a line. No line ever changes.
SEALS = {
    "1.0": "a5289b574d8aff506a41de01b47b4c5f37320f2f0c4dd8e7461b50648188d16d",
}


def seal_of(release):
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(release).as_posix() for path in release.rglob("*") if path.is_file()):
        digest.update(name.encode() + b"\0" + hashlib.sha256((release / name).read_bytes()).digest())
    return digest.hexdigest()


def unlisted_flags(command):
    listed = {row.split()[0] for table in HERE.glob("*/flags.txt") for row in rows(table)}
    return sorted(flags_in_help(command.run("--help").stdout.decode()).keys() - listed)


def record_command(release, command):
    calls = {call: command.facts(call) for call in rows(release / "calls.txt")}
    (release / "calls.json").write_text(json.dumps(calls, indent=1) + "\n")
    (release / "views").mkdir()
    for path in release.glob("inputs/*.views"):
        arrays, _ = command.draw(f"--views {path.name}")
        np.savez_compressed(release / "views" / path.stem, **arrays)
        cameras = command.run(f"{VIEWS_CALL} --views {path.name} --camera-json {path.stem}-{{n}}.json")
        for name, data in cameras.files.items():
            (release / "views" / name).write_bytes(data)


def main():
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    version, headers, build = sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3]).resolve()
    release = HERE / version
    if version in SEALS or (release / "include").exists():
        sys.exit(f"{version} is recorded already, and a record never changes")
    with Command(build / "guardband", release) as command:
        if missing := unlisted_flags(command):
            sys.exit(f"{release}/flags.txt lacks {' '.join(missing)}")
        shutil.copytree(headers, release / "include")
        (release / "library.txt").write_text("\n".join(library.facts_of(headers, build)) + "\n")
        record_command(release, command)
    print(f'Add to SEALS in {__file__}:\n    "{version}": "{seal_of(release)}",')


if __name__ == "__main__":
    main()
