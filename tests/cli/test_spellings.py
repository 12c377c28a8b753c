"""A value may be written in any ordinary way, and a forgotten one is noticed."""
import re
from pathlib import Path

import numpy as np

from command import CommandTest, camera, files, picture

RENDER = "render cube.obj --size 24x16 --threads 1"
POSE = "1,0,0,0.5,0,-1,0,0,0,0,-1,6"
MATRIX = np.array([*map(float, POSE.split(",")), 0, 0, 0, 1]).reshape(4, 4)

# Each plain spelling, with others that must give the same files.
SPELLINGS = {
    "--size 20x20": ["--size 20", "--size=20", "--SIZE 20"],
    "--size 20x12": ["--size 20X12", "--size 20,12", "--size 20 12", "--size '20 x 12'", "--size 20*12", "--size 20×12",
                     "--size '(20, 12)'", "--size 20.0x12.0"],
    "--eye -3,2,4.5": ["--eye -3 2 4.5", "--eye -3, 2, 4.5", "--eye '-3 2 4.5'", "--eye '[-3.  2.  4.5]'",
                       "--eye [ -3 2 45e-1 ]", "--eye '-3;2;4.5'", "--eye −3,+2,4.5"],
    f"--pose {POSE},0,0,0,1": [f"--pose {POSE}", f"--pose {POSE.replace(',', ' ')}", f"--pose '{MATRIX}'",
                               f"--pose {MATRIX.tolist()}", f"--pose {MATRIX}", f"--pose '{MATRIX[:3].tolist()}'",
                               f"--pose {POSE} --pose-axes OpenCV", f"--pose {POSE} --pose_axes colmap",
                               "--pose 1,0,0,0.5,0,1,0,0,0,0,1,6 --pose-axes Blender"],
    "--intrinsics 20,21,11,7": ["--intrinsics 20 21 11 7", "--intrinsics '[[20,0,11],[0,21,7],[0,0,1]]'",
                                "--intrinsics 20 0 11 0 21 7 0 0 1"],
    "--up z": ["--up Z", "--up +z", "--up Z-up", "--up 0 0 1"],
    "--clip-plane 1,0,0,0": ["--clip-plane 1 0 0 0", "--clip_plane='(1, 0, 0, 0)'"],
    "--aa off": ["--aa 1", "--aa 0", "--aa none", "--aa OFF"],
    "--aa 16": ["--aa 16x"],
    "--ortho": ["--ortho=true", "--ortho=1", "--ortho=Yes"],
    "--shading normals": ["--shading normal", "--shading Normals"],
    "--cull front": ["--cull back --front-face clockwise", "--cull FRONT"],
    "--disable clip,depth-test": ["--disable 'clip depth_test'", "--disable clip+depth-test"],
    "--format jpg": ["--format jpeg", "--format .JPG"],
    "--subpixel-bits 1": ["--subpixel-bits 1.0", "--subpixel-bits +1"],
    "": ["--ortho --no-ortho", "--ortho --ortho=false", "--aa on", "--cull off", "--disable none", "--isa auto",
         "--near 5 --near auto", "--far 3 --far inf", "--guard-band inf", "--ao-radius auto", "--threads auto"],
}

COLORS = {
    (255, 255, 255): ["#fff", "#FFF", "fff", "White", "1,1,1", "255,255,255"],
    (0x11, 0x22, 0xAA): ["#12a", "#12af", "1122aa", "0x1122AA", "#1122aaff", "17 34 170", "rgb(17, 34, 170)"],
    (0, 128, 0): ["green", "0,0.5,0", "008000"],
    (1, 1, 1): ["rgb(1,1,1)"],
    (255, 0, 0, 128): ["#ff000080", "rgba(255, 0, 0, 0.5)", "255,0,0,128"],
    (0, 0, 0, 0): ["none", "#0000"],
}

REFUSED = ["--size 20x", "--size 20,", "--size x20", "--size 0x20", "--size 20.5", "--size 16:9", "--size 0",
           "--eye 1,,2,3", "--eye 1 2", "--eye 1-2-3", "--zoom 1,5", "--turntable 1.5", f"--pose {POSE},0",
           f"--matrix {POSE}", "--intrinsics 20,1,11,0,21,7,0,0,1", "--background 255", "--background 256,0,0",
           "--background 0xff102030", "--near inf", "--max-triangles 1.5", "--max-triangles=-1", "--max-triangles 1B",
           "--max-triangles nan", "--no-size"]


class Spellings(CommandTest):
    def result(self, options):
        self.guardband(f"{RENDER} -o out/a.png --camera-json out/a.json {options}")
        return files("out")

    def test_every_spelling_gives_the_plain_one_s_files(self):
        results = {plain: self.result(plain) for plain in SPELLINGS}
        self.assertEqual(len({str(sorted(result.items())) for result in results.values()}), len(SPELLINGS))
        for plain, others in SPELLINGS.items():
            for other in others:
                with self.subTest(other):
                    self.assertEqual(self.result(other), results[plain])

    def test_a_views_file_takes_them_too(self):
        lines = ["--eye -3 2 4.5 --size 20 --background #fff # a comment", f"--Background=#12a --pose {POSE}"]
        Path("views").write_text("\n".join(lines))
        self.guardband(f"{RENDER} --views views -o together/{{n}}.png")
        self.guardband(f"{RENDER} --eye -3,2,4.5 --size 20x20 --background white -o alone/0000.png")
        self.guardband(f"{RENDER} --background '#1122aa' --pose {POSE},0,0,0,1 -o alone/0001.png")
        self.assertEqual(files("together"), files("alone"))

    def test_a_whole_list_leaves_the_next_word_alone(self):
        Path("cube.obj").rename("7")
        self.guardband("render --intrinsics 20,21,11,7 7 --size 1080p --camera-json a.json")
        self.assertEqual([camera("a.json")[key] for key in ("width", "height")], [1920, 1080])

    def test_colours(self):
        for color, spellings in COLORS.items():
            for spelling in spellings:
                self.guardband(f"{RENDER} --zoom 0.2 -o a.png --background", spelling)
                self.assertEqual(tuple(picture("a.png")[0, 0]), color, spelling)

    def test_limits(self):
        Path("big.obj").write_text(Path("cube.obj").read_text().ljust(1535, "#") + "\n")
        for limit in ("1536", "1.5K", "1.5k", "1.5KB", "'1.5 KiB'", "1.536e3", "1m", "none", "inf", "9" * 30 + "T"):
            self.guardband(f"info big.obj --max-file-bytes {limit}")
        for limit in ("1535", "1.499KB", "1e3"):
            self.refused(f"info big.obj --max-file-bytes {limit}", "big.obj", status=1)

    def test_what_has_no_one_meaning_is_refused(self):
        for options in REFUSED:
            with self.subTest(options):
                self.refused(f"{RENDER} -o a.png {options}", re.match(r"[\w-]+", options)[0])


class Forgotten(CommandTest):
    def test_an_option_is_never_taken_for_a_value(self):
        with_value = re.findall(r"^  (?:-\w, )?(--[\w-]+) [A-Z]", self.guardband("render --help").stdout.decode(), re.M)
        self.assertLessEqual({"--output", "--normals", "--views", "--confine", "--fov"}, set(with_value))
        for option in with_value:
            self.refused(f"{RENDER} {option} --ao -o x.png", f"{option} needs a value")
        for word in ("-q", "--size=8x8", "--no-ao", "--rounds", "--"):
            self.refused(f"{RENDER} --normals {word} -o x.png", "--normals needs a value", f"'{word}'")

    def test_a_name_or_a_number_may_start_with_a_minus(self):
        self.guardband(f"{RENDER} --normals=--ao --depth ./--edges -o -x.png --mask -1 --azimuth -30 --up -z")
        self.assertEqual(sorted(files()), ["--ao", "--edges", "-1", "-x.png", "cube.obj"])
