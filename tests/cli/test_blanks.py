"""A camera that sees nothing is told of, with the cause."""
from pathlib import Path

from command import CUBE, CommandTest, picture

RENDER = "render cube.obj --size 48x32"
NOTE = "the camera sees nothing"
FRONT = "--eye 0,0,5 --target 0,0,0"
AWAY = "--eye 0,0,5 --target 0,0,9"

CAUSES = {
    "--pose 1,0,0,0,0,1,0,0,0,0,1,5": ["behind the camera", "try --pose-axes opengl"],
    "--pose 1,0,0,0,0,1,0,0,0,0,1,-5 --pose-axes opengl": ["behind the camera", "try --pose-axes opencv"],
    "--pose 0,0,1,0,0,1,0,0,-1,0,0,5 --fov 20": ["outside the view", "its inverse"],
    AWAY: ["behind the camera\n"],
    f"{AWAY} --near 1 --far 2": ["behind the camera\n"],
    f"{AWAY} --ortho": ["behind the camera\n"],
    "--eye 0,0,5 --target 20,0,0": ["outside the view\n"],
    f"{FRONT} --intrinsics 50,50,900,16": ["outside the view\n"],
    f"{FRONT} --far 3": ["beyond the --far plane"],
    f"{FRONT} --near 7": ["closer than the --near plane"],
    "--eye 0,0,0 --target 0,0,1 --near 5": ["closer than the --near plane"],
    "--matrix 1,0,0,0,0,1,0,0,0,0,1,-3,0,0,0,1": ["closer than the near plane"],
    "--matrix 1,0,0,0,0,1,0,0,0,0,1,3,0,0,0,1": ["beyond the far plane"],
    "--matrix 1,0,0,0,0,1,0,0,0,0,1,-5,0,0,1,-5": ["behind the camera"],
    "--eye 0,0,1e5 --target 0,0,0": ["too small"],
    "--eye 0,0,0 --target 0,0,1 --cull back": ["--cull drops"],
    "--clip-plane 1,0,0,-2": ["--clip-plane"],
    "--cull-plane 1,0,0,-2": ["--cull-plane"],
}


class Blanks(CommandTest):
    def test_the_cause_is_named(self):
        for options, words in CAUSES.items():
            with self.subTest(options):
                note = self.guardband(f"{RENDER} {options} --strict --mask a.png").stderr
                self.assertFalse(picture("a.png").any())
                self.assertEqual(note.count("\n"), 1)
                for word in (NOTE, *words):
                    self.assertIn(word, note)

    def test_any_output_gets_the_note_and_only_when_it_is_empty(self):
        outputs = [f"{option} a" for option in ("--depth", "--ids", "--normals", "--segments", "--overdraw")]
        outputs += [f"-o a --shading {shading}" for shading in ("studio", "overdraw", "ao")]
        for output in (*outputs, "-o a --background transparent", "--json"):
            self.assertIn(NOTE, self.guardband(f"{RENDER} {AWAY} {output}").stderr, output)
            self.assertEqual(self.guardband(f"{RENDER} {FRONT} {output}").stderr, "", output)
        self.assertIn(NOTE, self.guardband(f"bench cube.obj --size 8x8 --rounds 1 {AWAY}").stderr)
        self.assertEqual(self.guardband(f"{RENDER} {AWAY} -o a --quiet").stderr, "")

    def test_a_picture_of_one_colour_need_not_be_empty(self):
        for options in ("--eye 0,0,1.1 --target 0,0,0", "--size 1x1"):
            self.assertEqual(self.guardband(f"{RENDER} {options} --shading unlit -o a.png").stderr, "")
            self.assertEqual(picture("a.png").std(axis=(0, 1)).max(), 0)

    def test_a_view_through_a_gap_is_empty_though_the_bounds_fill_it(self):
        Path("gap.obj").write_text("v -9 0 0\nv -8 0 0\nv -8 1 0\nv 9 0 0\nv 8 0 0\nv 8 -1 0\nf 1 2 3\nf 4 5 6\n")
        self.assertIn("outside the view", self.guardband(f"render gap.obj --size 48x32 {FRONT} -o a.png").stderr)

    def test_a_batch_says_it_once_with_a_count(self):
        Path("other.obj").write_text(CUBE)
        Path("views").write_text(f"{FRONT}\n{AWAY}\n{FRONT} --far 3\n")
        note = self.guardband(f"{RENDER} other.obj --views views -o {{model}}{{n}}.png").stderr
        self.assertEqual(note, f"guardband: note: {NOTE} in 4 of 6 views; in view 1 of cube.obj, "
                               "the model is behind the camera\n")
