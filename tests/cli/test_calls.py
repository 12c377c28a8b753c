"""How the command is called, and what it says to a wrong call."""
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from command import CUBE, GUARDBAND, ROOT, CommandTest, files

BUILD = Path(GUARDBAND).parent
IDENTITY = "1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1"

WRONG_OPTIONS = {
    "--sise 4x4": "did you mean --size?",
    "-size 4x4": "did you mean --size?",
    "--wire": "did you mean --wireframe?",
    "--shading unlti": "did you mean 'unlit'?",
    "--disable clip,frustrum-cull": "did you mean 'frustum-cull'?",
    "--size": "--size needs a value",
    "--size 0x4": "--size",
    "--size 16385x4": "--size",
    "--size 4294967297x4": "--size",
    "--size 4x4x4": "--size",
    "--size=-4x4": "--size",
    "--eye 1,2": "--eye",
    "--eye 1,2,3,4": "--eye",
    "--eye 1,nan,3": "--eye",
    "--eye 1,1e999,3": "--eye",
    "--eye 1,2,3 --target 1,2,3": "--eye is on --target",
    "--up 0,0,0": "--up",
    "--fov 0": "--fov",
    "--fov 180": "--fov",
    "--fov 45deg": "--fov",
    "--zoom 0": "--zoom",
    "--near 0": "--near",
    "--near 5 --far 2": "--near 5 must be less than --far 2",
    "--ortho-height -1": "--ortho-height",
    "--ortho=maybe": "--ortho",
    "--intrinsics 0,1,1,1": "--intrinsics",
    "--pose 1,0,0,0,0,1,0,0,0,0,1,0,5,0,0,1": "column by column",
    "--pose 2,0,0,0,0,2,0,0,0,0,2,0,0,0,0,1": "--pose scales",
    "--pose -1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1": "--pose mirrors",
    f"--matrix {IDENTITY} --turntable 2": "--turntable",
    "--turntable 0": "--turntable",
    "--background '#12345'": "--background",
    "--aa 8": "--aa",
    "--point-size 0": "--point-size",
    "--subpixel-bits 9": "--subpixel-bits",
    "--guard-band -1": "--guard-band",
    "--clip-plane 0,0,0,1": "--clip-plane",
    "--cull-plane 1,0,0,1 " * 9: "at most 8",
    "--observer 1,2,3 --observer-target 1,2,3": "--observer",
    "--threads 0": "--threads",
    "--shard 3/3": "--shard",
    "--max-triangles many": "--max-triangles",
    "--rounds 2": "render does not take --rounds",
    "--ids a.png": ".npy",
    "-o a.gif": ".png",
    "-o - --json": "standard output",
    "--trace-face 6": "6 faces",
}


class Calls(CommandTest):
    def test_a_wrong_option_is_named(self):
        for options, message in WRONG_OPTIONS.items():
            with self.subTest(options):
                self.refused(f"render cube.obj -o a.png {options}", message)

    def test_a_wrong_command_is_named(self):
        self.refused("", "Usage")
        self.refused("rendr cube.obj -o a.png", "rendr", "render")
        self.refused("render -o a.png", "no scene")
        self.refused("render cube.obj", "-o")
        self.refused("bench cube.obj cube.obj", "too many")
        self.refused("render - --views - -o a.png", "only once")

    def test_an_instruction_set_that_the_cpu_lacks_is_a_wrong_call(self):
        present = self.guardband("--version").stdout.decode().split()
        absent = next(isa for isa in ("neon", "sse2") if isa not in present)
        self.refused(f"render cube.obj -o a.png --isa {absent}", absent)

    def test_every_way_of_writing_a_call_gives_one_picture(self):
        Path("-cube").write_text(CUBE)
        self.guardband("render cube.obj -o a.png --size 40x30 --eye -3,2,4")
        for line in ("render --eye=-3,2,4 --size=40x30 --output=b.png cube.obj",
                     "--size 9x9 --size 40x30 render --eye '-3, 2, 4' cube.obj -o b.png",
                     "cube.obj -o b.png --size 40x30 --eye -3,2,4 --up 0,7,0 --ortho --ortho=off",
                     "render -o b.png --size 40x30 --eye -3,2,4 -- -cube"):
            self.guardband(line)
            self.assertEqual(Path("b.png").read_bytes(), Path("a.png").read_bytes(), line)
            os.remove("b.png")
        piped = self.guardband("render - -o - --size 40x30 --eye -3,2,4", input=CUBE.encode())
        self.assertEqual(piped.stdout, Path("a.png").read_bytes())

    def test_an_option_without_effect_gets_a_note(self):
        line = "render cube.obj -o a.png --size 8x8 --eye 0,0,5 --azimuth 9"
        self.assertIn("--azimuth has no effect with --eye", self.guardband(line).stderr)
        self.assertEqual(self.guardband(line, "--quiet").stderr, "")

    def test_a_limit_can_be_moved(self):
        self.refused("render cube.obj -o a.png --max-triangles 11", "cube.obj", status=1)
        self.guardband("info cube.obj --max-triangles 12 --max-file-bytes 1K")

    @unittest.skipUnless(shutil.which("nm"), "nm is not installed")
    def test_the_settings_library_neither_prints_nor_exits(self):
        needed = subprocess.check_output(["nm", "-u", BUILD / "src/options/libguardband_settings.a"], text=True)
        self.assertIn("gb_camera_resolve", needed)
        self.assertNotRegex(needed, r"(?m) _*(std(out|err)|v?f?printf(_chk)?|f?puts|perror|exit|gb_(console|process)\w*)$")

    def test_view_hands_its_words_to_the_program_beside_it(self):
        command = shutil.copy(GUARDBAND, "guardband")
        alone = subprocess.run([f"./{command}", "cube.obj"], capture_output=True, text=True, env={"PATH": "."})
        self.assertEqual(alone.returncode, 1)
        self.assertIn("guardband render", alone.stderr)
        Path("guardband-viewer").write_text('#!/bin/sh\necho "$@"\n')
        os.chmod("guardband-viewer", 0o755)
        os.mkdir("bin")
        os.symlink("../guardband", "bin/link")
        for words in (["--confine", "view", "view", "cube.obj"], ["--confine", "view", "cube.obj"]):
            self.assertEqual(subprocess.check_output(["bin/link", *words]), b"--confine view cube.obj\n")


class Manuals(CommandTest):
    def options_of(self, command):
        return re.findall(r"^  (?:-\w, )?(--[\w-]+)", self.guardband(f"{command} --help").stdout.decode(), re.M)

    def test_each_command_lists_its_own_options(self):
        for command, own, other in (("render", "--depth", "--rounds"), ("bench", "--rounds", "--depth"),
                                    ("view", "--eye", "--json"), ("info", "--json", "--eye"),
                                    ("stages", "--help", "--strict")):
            self.assertIn(own, self.options_of(command))
            self.assertNotIn(other, self.options_of(command))
        self.assertEqual(list(files()), ["cube.obj"])

    def test_the_help_leads_with_a_few_options_and_with_examples_that_run(self):
        lead = self.guardband("--help").stdout.decode().split("\nOutputs:")[0]
        self.assertIn(len(re.findall("^  -", lead, re.M)), range(5, 13))
        os.mkdir("models")
        for name in ("chair.glb", "models/a.obj"):
            shutil.copy("cube.obj", name)
        examples = re.findall("^  guardband (.*)", lead.split("Examples:")[1], re.M)
        self.assertTrue(examples)
        for words in examples:
            self.guardband(f"{words} --size 16")

    def test_the_docs_and_the_manual_page_name_every_option(self):
        docs = "".join((ROOT / "docs" / name).read_text() for name in ("command.md", "data.md", "batches.md", "datasets.md"))
        page = (BUILD / "guardband.1").read_text().replace("\\-", "-")
        self.assertGreater(len(self.options_of("")), 60)
        for option in self.options_of(""):
            self.assertRegex(docs, rf"`{option}[` ]")
            self.assertIn(f"\\fB{option}\\fR", page)

    def test_bash_completes_commands_options_values_and_models(self):
        def complete(*words):
            script = 'source "$0"; COMP_WORDS=(guardband "$@"); COMP_CWORD=$#; _guardband; echo "${COMPREPLY[@]}"'
            return subprocess.check_output(["bash", "-c", script, BUILD / "guardband.bash", *words], text=True).split()

        Path("cube.txt").touch()
        self.assertEqual(complete("re"), ["render"])
        self.assertEqual(complete("render", "cu"), ["cube.obj"])
        names = ["m.3MF", "m.glb", "m.gltf", "m.ply.gz", "m.stl"]
        for name in names:
            Path(name).touch()
        self.assertEqual(sorted(complete("view", "m")), names)
        self.assertEqual(complete("bench", "--ro"), ["--rounds"])
        self.assertEqual(complete("render", "--cull", "=", "b"), ["back"])
        self.assertEqual(complete("render", "--disable", "clip,sm"), ["clip,small-cull"])
        self.assertEqual(sorted(complete("render", "--views", "cu")), ["cube.obj", "cube.txt"])

    @unittest.skipUnless(shutil.which("zsh"), "zsh is not installed")
    def test_zsh_reads_its_completion(self):
        script = '_arguments() { print -l -- "$@" }; words=(guardband bench); CURRENT=3; f() { source $1 }; f $0'
        specs = subprocess.check_output(["zsh", "-fc", script, BUILD / "_guardband"], text=True)
        self.assertRegex(specs, r"(?m)^--cull=\[.*\]:FACES:\(auto back front none\)$")
        self.assertNotIn("--depth", specs)
