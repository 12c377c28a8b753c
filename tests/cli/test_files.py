"""No output is half written, and none replaces an input."""
import os
import resource
import stat
import subprocess
import unittest
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

from command import CUBE, SANITIZED, CommandTest, files, obj_text, picture

RENDER = "render cube.obj --size 64x48"


class Compression(CommandTest):
    def test_a_png_holds_its_pixels_in_the_same_bytes_from_any_number_of_threads(self):
        """Noise beside plain parts, in one strip and in many, with rows from one pixel to longer than a run."""
        noise = np.random.default_rng(5).geometric(0.2, (64, 64, 3)).astype(np.uint8) * 37
        Image.fromarray(noise).save("noise.png")
        Path("noise.mtl").write_text("newmtl m\nmap_Kd noise.png\n")
        Path("noise.obj").write_text("mtllib noise.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\n"
                                     "vt 0 0\nvt 9 0\nvt 0 9\nf 1/1 2/2 3/3\n")
        for options in ("--size 1x1", "--size 1x300", "--size 263x3", "--size 1301x700", "--size 700x500 --background none"):
            line = f"render noise.obj --shading unlit --aa off --quiet --depth-scale 50 {options}"
            self.guardband(f"{line} -o a.npy --depth depth.npy --mask mask.npy")
            for n in (1, 3):
                self.guardband(f"{line} --threads {n} -o {n}/a.png --depth {n}/depth.png --mask {n}/mask.png")
            self.assertEqual(files("1"), files("3"))
            for name, scale in (("a", 1), ("depth", 50), ("mask", 1)):
                wanted = np.floor(np.load(f"{name}.npy").astype(float) * scale + 0.5)
                np.testing.assert_array_equal(picture(f"1/{name}.png"), wanted)
                data, stream = Path(f"1/{name}.png").read_bytes()[8:], b""
                while data:  # Pillow lets wrong checksums pass
                    end = 8 + int.from_bytes(data[:4], "big")
                    self.assertEqual(zlib.crc32(data[4:end]).to_bytes(4, "big"), data[end:end + 4])
                    stream, data = stream + (data[8:end] if data[4:8] == b"IDAT" else b""), data[end + 4:]
                zlib.decompress(stream)

    def test_a_grey_model_is_as_small_as_zlib_s_quickest_makes_it(self):
        """Its three channels are equal, which a Huffman code alone pays for three times."""
        corners = [(x, y, np.sin(x / 3) * np.cos(y / 2)) for y in range(20) for x in range(20)]
        faces = [(i, i + 1, i + 21, i + 20) for i in range(380) if i % 20 < 19]
        Path("hills.obj").write_text(obj_text(corners, faces))
        self.guardband("render hills.obj --size 400x300 --shading headlight -o a.png")
        from_above = np.diff(picture("a.png").astype(np.uint8), axis=0)
        self.assertLess(Path("a.png").stat().st_size, len(zlib.compress(from_above.tobytes(), 1)))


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
