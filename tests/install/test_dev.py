"""./dev and .ci/run on a new machine, played by stand-ins for the programs that they call."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from common import ROOT

WAYS = ("clang", "gcc", "musl", "address", "thread", "aarch64", "core2duo", "packages")
CI_STEPS = ("test", "demo", "lint", *(f"check {way}" for way in WAYS))
SHELL_TOOLS = "bash cat dirname env flock grep mkdir mktemp rm sed sort tee touch xargs".split()

# Packages that a command cannot do without, and that none of its others brings along.
USES = {
    "demo": "gcc libc6-dev cmake ninja-build libstb-dev",
    "test": "libcmocka-dev libsdl2-dev g++ python3-numpy python3-pil xvfb xdotool parallel zsh",
    "lint": "git clang-format clang-tidy shellcheck mypy libcmocka-dev libsdl2-dev libegl-dev "
            "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    "check clang": "clang libcmocka-dev",
    "check musl": "musl-tools",
    "check address": "clang libclang-rt-dev libcmocka-dev python3-pil",
    "check thread": "clang libclang-rt-dev libcmocka-dev python3-pil",
    "check aarch64": "qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    "check core2duo": "qemu-user libcmocka-dev",
    "check packages": "dpkg-dev file git g++ libsdl2-dev python3-pil",
    "fuzz": "clang libclang-rt-dev libcmocka-dev make",
}


class NewMachine(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="guardband-")
        self.addCleanup(scratch.cleanup)
        self.top = Path(scratch.name)
        shutil.copy(ROOT / "dev", self.top)
        shutil.copytree(ROOT / ".ci", self.top / ".ci")
        (self.top / "bin").mkdir()
        for tool in SHELL_TOOLS:
            (self.top / "bin" / tool).symlink_to(shutil.which(tool))
        self.stand_in("bin/uname", "echo x86_64")
        self.stand_in("bin/sudo", 'exec "$@"')
        self.stand_in("bin/dpkg-query", "exit 1")
        # It fails, which ends the command before anything is built.
        self.stand_in("bin/apt-get", 'echo "apt-get $*"; exit 1')

    def stand_in(self, name, script):
        (self.top / name).write_text(f"#!/bin/sh\n{script}\n")
        (self.top / name).chmod(0o755)

    def call(self, line):
        return subprocess.run(["bash", *line.split()], cwd=self.top, env={"PATH": str(self.top / "bin")}, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)

    def asked_for(self, command):
        return set(self.call(f"dev {command}").stdout.partition("--no-install-recommends")[2].split())

    def test_each_command_installs_what_it_uses(self):
        everything = self.asked_for("setup")
        for command, packages in USES.items():
            asked = self.asked_for(command)
            self.assertEqual(set(packages.split()) - asked, set(), command)
            if command in CI_STEPS:
                self.assertEqual(asked - everything, set(), f"setup lacks packages of {command}")

    def test_the_newest_gcc_is_skipped_where_it_cannot_be_had(self):
        without = self.call("dev check gcc")
        self.stand_in("bin/micromamba", "exit 1")
        for done, why in ((without, "no micromamba"), (self.call("dev check gcc"), "could not install")):
            self.assertEqual(done.returncode, 0, done.stdout)
            self.assertRegex(done.stdout, f"dev: skipped: .*{why}")

    def test_ci_runs_every_step_and_fails_with_any(self):
        for failing in ("nothing", "setup", "demo", "check musl"):
            self.stand_in("dev", f'echo "ran $*"; [ "$*" != "{failing}" ]')
            done = self.call(".ci/run")
            self.assertEqual(done.returncode == 0, failing == "nothing", done.stdout)
            if failing == "nothing":
                ran = [line[4:] for line in done.stdout.splitlines() if line.startswith("ran ")]
                self.assertCountEqual(ran, ["setup", *CI_STEPS])
            else:
                self.assertIn(f"./dev {failing}: FAILED", done.stdout)
