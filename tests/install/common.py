"""What the tests in this folder share."""

import json
import os
import random
import re
import shutil
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("GUARDBAND_BUILD", ROOT / "build")).resolve()
DEMO = ROOT / "assets/demo.obj"
MODEL = object()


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


def write_poster(folder):
    """A glTF file of one rectangle, with a buffer and a picture beside it."""
    corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)]
    numbers = [*(n for u, v in corners for n in (2 * u, 1 - v, 0)), *(n for corner in corners for n in corner)]
    (folder / "poster.bin").write_bytes(struct.pack("<30f", *numbers))
    Image.frombytes("RGB", (16, 16), random.Random(1).randbytes(768)).save(folder / "poster.jpg")
    (folder / "poster.gltf").write_text(json.dumps({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}}],
        "textures": [{"source": 0}], "images": [{"uri": "poster.jpg"}],
        "buffers": [{"uri": "poster.bin", "byteLength": 120}], "bufferViews": [{"buffer": 0, "byteLength": 120}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3", "min": [0, 0, 0], "max": [2, 1, 0]},
                      {"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC2", "byteOffset": 72}]}))
    return folder / "poster.gltf"


class InScratchFolder(unittest.TestCase):
    """Tests that work outside the checkout, where the main job is to draw an OBJ file and a glTF file."""

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="guardband-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.models = [DEMO] if os.environ.get("GUARDBAND_LACKS_GLTF") else [DEMO, write_poster(cls.folder)]
        run(BUILD / "guardband", "render", *cls.models, "-o", cls.folder / "expected {model}.png")

    def assert_draws(self, *command, **variables):
        """The command gets each model in the place of MODEL, and then the name of the picture to write."""
        drawn = self.folder / "drawn.png"
        for model in self.models:
            drawn.unlink(missing_ok=True)
            run(*(model if word is MODEL else word for word in command), drawn, cwd=self.folder, **variables)
            with Image.open(drawn) as actual, Image.open(self.folder / f"expected {model.stem}.png") as expected:
                self.assertIsNone(expected.getcolors(1000))
                self.assertTrue(actual.convert("RGBA").tobytes() == expected.convert("RGBA").tobytes(), model)

    def commit_the_working_tree(self):
        """Returns the URL of a new repository."""
        repository = self.folder / "repository"
        shutil.copytree(ROOT, repository,
                        ignore=lambda folder, names: [n for n in names if folder == str(ROOT)
                                                      and n.startswith(("build", ".git"))])
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        for command in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Everything"]):
            run(*git, *command)
        return repository.as_uri()

    def check_consumer(self, language, *options):
        """Builds and runs someone else's CMake project, and returns its build folder."""
        build = self.folder / f"consumer {language}"
        run("cmake", "-S", HERE / "consumer", "-B", build, "-G", "Ninja", f"-DLANGUAGE={language}",
            *options)
        run("cmake", "--build", build, "--parallel", os.cpu_count())
        self.assert_draws(build / "with_guardband", MODEL)
        self.assert_draws(build / "with_static", MODEL)
        self.assertNotIn("libguardband", needed_libraries(build / "with_static"))
        return build
