"""Outputs that are not plain files: descriptors under any name, links and pipes."""
import fcntl
import json
import os
import select
import shlex
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from command import CUBE, GUARDBAND, CommandTest, files

RENDER = "render cube.obj --size 64x48"


def run(line, **streams):
    return subprocess.run([GUARDBAND, *shlex.split(line)], timeout=120, **streams).returncode


class Streams(CommandTest):
    def plain(self, option, line=RENDER):
        """What the option writes to an ordinary file."""
        self.guardband(f"{line} {option} plain")
        return Path("plain").read_bytes()

    def names_of(self, descriptor):
        os.symlink(f"/dev/fd/{descriptor}", f"link{descriptor}")
        usual = {1: ["-", "/dev/stdout"], 2: ["/dev/stderr"]}[descriptor]
        return [*usual, f"/dev/fd/{descriptor}", f"/proc/self/fd/{descriptor}", f"/dev/./fd//{descriptor}",
                f"link{descriptor}"]

    def test_a_log_keeps_its_earlier_and_later_lines(self):
        wanted = b"before\n" + self.plain("--camera-json") + b"after\n"
        for descriptor, stream in ((1, "stdout"), (2, "stderr")):
            for name in self.names_of(descriptor):
                for mode in ("ab", "wb"):
                    Path("log").unlink(missing_ok=True)
                    with open("log", mode, buffering=0) as log:
                        log.write(b"before\n")
                        self.assertEqual(run(f"{RENDER} --camera-json {name}", **{stream: log}), 0)
                        log.write(b"after\n")
                    self.assertEqual(Path("log").read_bytes(), wanted, (name, mode))

    def test_any_descriptor_may_be_named(self):
        wanted = self.plain("-o")
        with tempfile.TemporaryFile() as nameless:
            self.guardband(f"{RENDER} -o /dev/fd/{nameless.fileno()}", pass_fds=[nameless.fileno()])
            self.assertEqual(nameless.read(), wanted)
        ours, theirs = socket.socketpair()
        with ours, theirs, ours.makefile("rb") as received:
            self.guardband(f"{RENDER} -o /dev/stdout", stdout=theirs)
            theirs.close()
            self.assertEqual(received.read(), wanted)
        self.refused(f"{RENDER} -o /dev/fd/9", "descriptor 9 is not open", status=1)

    def test_reports_keep_out_of_a_picture_s_stream(self):
        wanted = self.plain("-o")
        for name in self.names_of(1):
            result = self.guardband(f"{RENDER} -o {name} --stats --trace-face 1")
            self.assertEqual(result.stdout, wanted, name)
            self.assertIn("submitted", result.stderr)
            self.refused(f"{RENDER} -o {name} --json", "standard output")

    def test_a_copy_of_standard_output_counts_as_standard_output(self):
        result = subprocess.run(["sh", "-c", f'"$0" {RENDER} -o /dev/fd/3 --stats 3>&1', GUARDBAND], capture_output=True)
        self.assertEqual(result.stdout, self.plain("-o"))
        self.assertIn(b"submitted", result.stderr)

    def test_notes_keep_out_of_a_picture_on_standard_error(self):
        result = subprocess.run([GUARDBAND, *f"{RENDER} --cap -o /dev/stderr".split()], capture_output=True)
        self.assertEqual(result.stderr, self.plain("-o"))
        self.refused(f"{RENDER} -o /dev/stderr --depth - --stats", "both are taken")

    def test_two_outputs_cannot_share_a_stream_but_may_share_the_null_device(self):
        self.refused(f"{RENDER} -o - --depth /dev/fd/1", "both write")
        self.guardband(f"{RENDER} --turntable 2 -o /dev/null --depth /dev/null")

    def test_a_link_is_followed_to_a_target_that_is_missing(self):
        wanted = self.plain("-o")
        os.mkdir("links")
        links = {"a.png": "a-target.png", "links/b.png": "../b-target.png", "c.png": "links/c.png",
                 "links/c.png": "c-target.png", "d.png": os.path.abspath("new/folder/d-target.png"), "e": "new/e"}
        for link, target in links.items():
            os.symlink(target, link)
        for name, target in (("a.png", "a-target.png"), ("links/b.png", "b-target.png"), ("c.png", "links/c-target.png"),
                             ("d.png", "new/folder/d-target.png"), ("e/e.png", "new/e/e.png")):
            self.guardband(f"{RENDER} -o {name}")
            self.assertEqual(Path(target).read_bytes(), wanted)
        self.assertEqual({link: os.readlink(link) for link in links}, links)

    def test_links_that_collide_or_go_round_are_refused(self):
        os.symlink("missing.png", "link.png")
        self.refused(f"{RENDER} -o link.png --mask missing.png", "both write")
        os.symlink("loop.png", "loop.png")
        self.assertIn("loop.png", self.guardband(f"{RENDER} -o loop.png", status=1).stderr)
        self.assertEqual(os.readlink("loop.png"), "loop.png")
        self.assertEqual(list(files()), ["cube.obj"])

    def read_slowly(self, line, stream="stdout"):
        """Reads from a pipe that does not block, but only once the command has filled it."""
        reader, writer = os.pipe()
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
        os.set_blocking(writer, False)
        with subprocess.Popen([GUARDBAND, *shlex.split(line)], **{stream: writer}) as command, open(reader, "rb") as pipe:
            while command.poll() is None and select.select([], [writer], [], 0)[1]:
                time.sleep(0.005)
            time.sleep(0.05)
            self.assertFalse(os.get_blocking(writer))
            os.close(writer)
            received = pipe.read()
        self.assertEqual(command.returncode, 0, line)
        return received

    def test_a_pipe_that_does_not_block_is_waited_for(self):
        large = "render cube.obj --size 400x300"
        for name in ("-", "/dev/stdout"):
            self.assertEqual(self.read_slowly(f"{large} --depth {name}"), self.plain("--depth", large))
        lines = self.read_slowly(f"{RENDER} --turntable 50 --json").splitlines()
        self.assertEqual([json.loads(line)["view"] for line in lines], list(range(50)))
        Path("warns.obj").write_text(CUBE + "mtllib missing.mtl\n")
        warnings = self.read_slowly("render --camera-json /dev/null" + " warns.obj" * 150, "stderr")
        self.assertEqual(warnings.count(b"warns.obj"), 150)
