"""Views files and turntables."""
from pathlib import Path

import numpy as np

from command import CommandTest, camera, files, numbers

RENDER = "render cube.obj --size 48x32"


class Views(CommandTest):
    def test_a_line_overrides_the_command_line_for_its_view_alone(self):
        common = "--eye 3,2,5 --fov 50 --clip-plane 1,0,0,0 --disable depth-test"
        lines = {
            "--fov 30 --size 20x30": f"{common} --fov 30 --size 20x30",
            "--background #102030  # a colour, then a comment": f"{common} --background '#102030'",
            "--background=#102030#": f"{common} --background '#102030'",
            "--azimuth 100": "--azimuth 100 --fov 50 --clip-plane 1,0,0,0 --disable depth-test",
            "--clip-plane '0, 1, 0, 0' --disable \"\"": "--eye 3,2,5 --fov 50 --clip-plane 0,1,0,0",
            "\t--ortho-height\t5": f"{common} --ortho --ortho-height 5",
        }
        Path("views").write_text("# six views\n\n" + "\n  \n".join(lines))
        self.guardband(f"{RENDER} {common} --views views -o together/{{n}}.png")
        for number, options in enumerate(lines.values()):
            self.guardband(f"{RENDER} {options} -o alone/{number:04}.png")
        self.assertEqual(files("together"), files("alone"))
        self.assertEqual(len(set(files("alone").values())), 5)

    def test_any_text_encoding_and_line_end_will_do(self):
        text = "# Küche\n--azimuth 10\n--azimuth 80\n"
        self.guardband(f"{RENDER} --views - --camera-json plain/{{n}}", input=text.encode())
        self.assertEqual(sorted(files("plain")), ["0000", "0001"])
        for encoding, start, end in (("utf-8", "\ufeff", "\r\n"), ("latin-1", "", "\r"), ("utf-16-le", "\ufeff", "\r\n"),
                                     ("utf-16-be", "\ufeff", "\n"), ("utf-16-le", "", "\n")):
            Path("views").write_bytes((start + text.replace("\n", end)).encode(encoding))
            folder = f"{encoding}{len(start)}"
            self.guardband(f"{RENDER} --views views --camera-json {folder}/{{n}}")
            self.assertEqual(files(folder), files("plain"), encoding)

    def test_a_wrong_line_is_named_before_any_work(self):
        for line, message in (("--fov nan", "--fov"), ("--near 9 --far 3", "--far"), ("--eye", "needs a value"),
                              ("--eey 1,2,3", "--eye"), ("1,2,3", "not an option"), ("-o x.png", "command line"),
                              ("--threads 2", "command line"), ("--fov \x1b[2J", "\\x1b[2J")):
            Path("views").write_text(f"--fov 30\r\n\r\n{line}\r\n")
            self.refused(f"{RENDER} --views views -o {{n}}.png", "views:3:", message)

    def test_a_file_without_views_is_refused(self):
        Path("empty").write_text("# nothing\n")
        Path("binary").write_bytes(b"\x89PNG\0\0\0")
        self.refused(f"{RENDER} --views empty -o a.png", "empty", "no view")
        self.refused(f"{RENDER} --views binary -o a.png", "binary", "not a text")
        self.refused(f"{RENDER} --views missing -o a.png", "missing", status=1)
        self.refused(f"{RENDER} --views . -o a.png", "is a folder", status=1)

    def test_a_turntable_turns_each_view_about_its_target(self):
        Path("views").write_text("--eye 1,2,5 --target 1,0,0\n--eye 0,-4,1 --target 0,0,0 --up z\n")
        self.guardband(f"{RENDER} --views views --turntable 4 --camera-json {{n}}.json")
        eyes = [camera(f"{n:04}.json")["camera_to_world"][:3, 3] for n in range(8)]
        wanted = [(1, 2, 5), (6, 2, 0), (1, 2, -5), (-4, 2, 0), (0, -4, 1), (4, 0, 1), (0, 4, 1), (-4, 0, 1)]
        np.testing.assert_allclose(eyes, wanted, atol=1e-12)

    def test_an_opengl_pose_looks_along_minus_z(self):
        pose = np.eye(4)
        pose[:3, 3] = 1, 2, 9
        self.guardband(f"{RENDER} --pose {numbers(pose)} --pose-axes opengl -o a/p.png --camera-json a/c")
        self.guardband(f"{RENDER} --eye 1,2,9 --target 1,2,0 -o b/p.png --camera-json b/c")
        self.assertEqual(files("a"), files("b"))
