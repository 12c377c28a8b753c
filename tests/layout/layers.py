"""layers.py [SRC]: checks the shape of the source, and prints each place that breaks a rule.

The folders under src are layers. Since includes point one way, a reader can take the layers in
order, and never needs a later one to understand an earlier one.
"""

import re
import sys
from pathlib import Path

# A folder may include itself and the lines above its own. Folders on one line do not know each
# other. A name that ends in /* takes its subfolders with it.
ORDER = """
    os
    base
    simd
    clip
    scene
    scene/material scene/mesh
    pipeline/common
    pipeline/1_visibility
    pipeline/2_geometry
    pipeline/3_raster
    pipeline/4_shade/*
    pipeline
    effects/*
    renderer
    inspect
    io/file
    io/image
    io/model
    io/intent
    io/obj io/gltf io/stl io/ply io/threemf
    io/save
    io
    options
    cli/* viewer/* python
"""
RANKS = {name: rank for rank, line in enumerate(ORDER.strip().splitlines()) for name in line.split()}

# These use the library as anyone else would. Of its folders they may include only os.
PROGRAMS = {"options", "cli/*", "viewer/*", "python"}

# The aim is 25, not counting CMakeLists.txt.
MOST_FILES = 28

# POSIX's headers that ISO C does not have, and those of Linux, glibc and Windows.
SYSTEM_HEADER = re.compile(r"""(sys|arpa|net|netinet|linux|asm|bits|mach)/.*
    | (aio|alloca|byteswap|cpio|dirent|dlfcn|endian|err|error|execinfo|fcntl|features|fmtmsg|fnmatch|fts|ftw
       |getopt|glob|grp|iconv|langinfo|libgen|libintl|link|malloc|monetary|mqueue|ndbm|netdb|nl_types|poll
       |pthread|pty|pwd|regex|sched|search|semaphore|spawn|strings|syslog|tar|termios|ucontext|ulimit|unistd
       |utime|utmpx|windows|wordexp)\.h""", re.X)

INCLUDE = re.compile(r'\s*#\s*include\s*([<"])(.*?)[>"]')
SOURCE_SUFFIXES = {".c", ".h", ".cc", ".cpp", ".hpp", ".inc"}


def layer_of(folder):
    """The name in ORDER that covers a folder, which is given from src. None if there is none."""
    names = [folder.as_posix(), *(f"{above.as_posix()}/*" for above in (folder, *folder.parents))]
    return next((name for name in names if name in RANKS), None)


def find_header(src, source, bracket, name):
    """Searches as the compiler does. None is for a header that is not the project's."""
    places = [source.parent] * (bracket == '"') + [src.parent / "include", src]
    return next(((place / name).resolve() for place in places if (place / name).is_file()), None)


def objection(src, layer, name, header):
    """Why a file of `layer` may not include that header, or None if it may."""
    if header is None:
        return "only src/os talks to the system" if layer != "os" and SYSTEM_HEADER.fullmatch(name) else None
    if header.is_relative_to(src.parent / "include"):
        return None
    other = layer_of(header.parent.relative_to(src)) if header.is_relative_to(src) else None
    if other is None:
        return "it is in no layer"
    if other != layer and RANKS[other] >= RANKS[layer]:
        return f"{other} does not come before {layer}".replace("/*", "")
    if layer in PROGRAMS and other not in PROGRAMS | {"os"}:
        return "programs reach the library through its public headers"
    return None


def faults_of_source(src, source, layer):
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        if found := INCLUDE.match(line):
            bracket, name = found.groups()
            if why := objection(src, layer, name, find_header(src, source, bracket, name)):
                yield f"{source.relative_to(src.parent)}:{number}: includes {name}, but {why}"


def faults(src):
    src = Path(src).resolve(strict=True)
    for folder in [src, *sorted(path for path in src.rglob("*") if path.is_dir())]:
        files = sorted(path for path in folder.iterdir() if path.is_file() and path.name != "CMakeLists.txt")
        sources = [path for path in files if path.suffix in SOURCE_SUFFIXES]
        if len(files) > MOST_FILES:
            yield f"{folder.relative_to(src.parent)}: {len(files)} files are too many for one folder"
        if layer := layer_of(folder.relative_to(src)):
            for source in sources:
                yield from faults_of_source(src, source, layer)
        elif sources:
            yield f"{folder.relative_to(src.parent)}: this folder has no place in the order of tests/layout/layers.py"


if __name__ == "__main__":
    sys.exit("\n".join(faults(sys.argv[1] if sys.argv[1:] else Path(__file__).parent / "../../src")) or None)
