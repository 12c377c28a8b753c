"""No output is half written, and none replaces an input."""
import os
import resource
import stat
import subprocess
import unittest
from pathlib import Path

from PIL import Image

from command import CUBE, SANITIZED, CommandTest, files, picture

RENDER = "render cube.obj --size 64x48"


class Files(CommandTest):
    def test_an_input_is_never_replaced(self):
        Path("views").write_text("--fov 30")
        os.symlink("cube.obj", "link.png")
        os.symlink(".", "here")
        for output in ("--camera-json cube.obj", "--camera-json new/../cube.obj", "-o link.png",
                       "--views views --camera-json here/views"):
            self.refused(f"{RENDER} {output}", "is an input")

    def test_a_texture_is_an_input_too(self):
        Path("sign.obj").write_text("mtllib sign.mtl\nusemtl a\nvt 0 0\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1/1 2/1 3/1\n")
        Path("sign.mtl").write_text("newmtl a\nmap_Kd sign.png\nnorm normals.png\n")
        Image.new("RGB", (2, 2), "red").save("sign.png")
        Image.new("RGB", (2, 2), "#8080ff").save("normals.png")
        self.refused("render sign.obj --normals normals.png", "normals.png is an input")
        self.refused("render sign.obj -o {model}.png", "sign.png is an input")
        self.refused("render sign.obj --camera-json sign.mtl", "sign.mtl is an input")

    def test_a_write_that_fails_leaves_the_old_file(self):
        Path("depth.npy").write_text("old")
        self.refused(f"{RENDER} --depth depth.npy", "depth.npy", "too large", status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)))
        os.mkdir("folder.png")
        self.refused(f"{RENDER} -o folder.png", "folder.png", "is a folder", status=1)
        self.refused(f"{RENDER} -o cube.obj/a.png", "cube.obj/a.png", status=1)
        for line in (f"{RENDER} -o -", "info cube.obj"):
            with open("/dev/full", "wb") as full:
                self.refused(line, "standard output", "No space", status=1, stdout=full)

    @unittest.skipIf(os.geteuid() == 0, "root may write anything")
    def test_a_file_without_permission_stays(self):
        Path("a.png").write_text("old")
        os.chmod("a.png", 0o444)
        self.refused(f"{RENDER} -o a.png", "a.png", "Permission denied", status=1)

    @unittest.skipIf(SANITIZED, "the sanitizers need the address space")
    def test_running_out_of_memory_is_an_error(self):
        self.refused("render cube.obj --size 16384x16384 --threads 1 -o a.png", "memory", status=1,
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 29, 1 << 29)))

    def test_a_link_and_its_target_s_permissions_survive(self):
        Path("real.png").write_text("old")
        os.chmod("real.png", 0o640)
        os.symlink("real.png", "link.png")
        self.guardband(f"{RENDER} -o link.png")
        self.assertTrue(Path("link.png").is_symlink())
        self.assertEqual(picture("real.png").shape, (48, 64, 3))
        self.assertEqual(stat.S_IMODE(os.stat("real.png").st_mode), 0o640)
        self.assertEqual(sorted(files()), ["cube.obj", "link.png", "real.png"])

    def test_a_pipe_is_written_as_it_is(self):
        os.mkfifo("pipe")
        with subprocess.Popen(["timeout", "60", "cat", "pipe"], stdout=subprocess.PIPE) as reader:
            self.guardband(f"{RENDER} -o pipe")
            self.assertEqual(reader.stdout.read(), self.guardband(f"{RENDER} -o -").stdout)
        self.assertTrue(Path("pipe").is_fifo())

    def test_model_is_the_file_s_name_without_its_ending(self):
        names = {"a.b.OBJ": "a.b", "plain": "plain", "%s {n}.obj": "%s {n}", "z.obj.gz": "z", "...obj": "...obj"}
        for name in names:
            Path(name).write_text(CUBE)
        self.guardband("render --camera-json out/{model}/{n}.json", *names)
        self.assertEqual(set(files("out")), {f"{model}/0000.json" for model in names.values()})
