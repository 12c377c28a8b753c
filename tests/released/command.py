"""What a script can see of the command: exit statuses, JSON, and the files that it leaves."""

import io
import json
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

# Drawn for each view of a stored file. Studio lighting is free to improve, and headlight is not.
LAYERS = {"output": "color", "ids": "ids", "depth": "depth", "normals": "normals", "mask": "mask",
          "segments": "segments", "overdraw": "overdraw"}
VIEWS_CALL = "render scene.obj --size 48x32 --shading headlight"


class Outcome(NamedTuple):
    status: int
    stdout: bytes
    stderr: str
    files: dict[str, bytes]


def rows(path):
    """The lines of a table, without its comments."""
    return [line for line in path.read_text().splitlines() if line and not line.startswith("#")]


class Command:
    """Runs a program on a release's inputs, in a folder that each call finds as the first did."""

    def __init__(self, program, release):
        self.scratch = tempfile.TemporaryDirectory(prefix="guardband-")
        top = Path(self.scratch.name)
        self.folder = Path(shutil.copytree(release / "inputs", top / "work"))
        self.inputs = self.files()
        self.program = shutil.copy(program, top)
        # The viewer's stand-in lets `view` check its options without opening a window.
        (top / "guardband-viewer").symlink_to(shutil.which("true"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.scratch.cleanup()

    def files(self):
        paths = sorted(path for path in self.folder.rglob("*") if path.is_file())
        return {str(path.relative_to(self.folder)): path.read_bytes() for path in paths}

    def run(self, call, stdin=b""):
        done = subprocess.run([self.program, *shlex.split(call)], cwd=self.folder, input=stdin,
                              capture_output=True, check=False, timeout=300)
        written = {name: data for name, data in self.files().items() if self.inputs.get(name) != data}
        for name in written:
            (self.folder / name).unlink()
            if name in self.inputs:
                (self.folder / name).write_bytes(self.inputs[name])
        return Outcome(done.returncode, done.stdout, done.stderr.decode(), written)

    def draw(self, options):
        """Returns the arrays and the cameras of every view, by names such as 0003-ids and 0003."""
        outputs = " ".join(f"--{flag} {{n}}-{layer}.npy" for flag, layer in LAYERS.items())
        outcome = self.run(f"{VIEWS_CALL} {options} {outputs} --camera-json {{n}}.json")
        if outcome.status:
            raise AssertionError(f"{options} gave {outcome.status}: {outcome.stderr}")
        files = outcome.files.items()
        return ({name[:-4]: np.load(io.BytesIO(data)) for name, data in files if name.endswith(".npy")},
                {name[:-5]: json.loads(data) for name, data in files if name.endswith(".json")})

    def facts(self, call):
        """What stays true of a call in every later release."""
        outcome = self.run(call)
        facts = [f"exit status {outcome.status}"]
        if "--json" in call.split():
            for line in outcome.stdout.splitlines():
                facts += json_facts("stdout", json.loads(line), with_values=call.startswith("info"))
        for name, data in outcome.files.items():
            facts += file_facts(name, data)
        return list(dict.fromkeys(facts))


def json_facts(path, value, with_values=False):
    """Each key and its type. A message's wording may change, so its value is never a fact."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from json_facts(f"{path}.{key}", item, with_values and key != "message")
    elif isinstance(value, list):
        yield f"{path} is a list"
        for index, item in enumerate(value):
            yield from json_facts(f"{path}[{index if with_values else ''}]", item, with_values)
    elif with_values or value is None:
        yield f"{path} is {json.dumps(value)}"
    else:
        yield f"{path} is a {({str: 'string', bool: 'boolean'}).get(type(value), 'number')}"


def file_facts(name, data):
    if name.endswith(".json"):
        yield from json_facts(name, json.loads(data))
    elif data.startswith(b"\x93NUMPY"):
        array = np.load(io.BytesIO(data))
        yield f"{name} holds {array.dtype} {array.shape}"
    else:
        with Image.open(io.BytesIO(data)) as image:
            # Pillow's name for 16-bit grey depends on its version.
            mode = "16-bit grey" if image.mode.startswith("I") else image.mode
            yield f"{name} holds {image.format} {mode} {image.size}"


def flags_in_help(text):
    """Each flag that a --help lists, aliases too, with its text on one line."""
    entries = re.findall(r"^  (?:(-\w), )?(--[\w-]+)(.*(?:\n {3,}.*)*)", text, re.M)
    return {flag: " ".join(help_text.split()) for *flags, help_text in entries for flag in flags if flag}
