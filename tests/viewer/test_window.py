"""The real window under Xvfb. Its pixels and screenshots are held to `guardband render`."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

try:
    import numpy as np
    from desktop import (
        GUARDBAND,
        PLACES,
        TIMEOUT,
        Desktop,
        Viewer,
        read_line,
        read_picture,
        wait_for,
    )
    CAN_RUN = all(map(shutil.which, ("Xvfb", "xdotool", "setxkbmap")))
except ImportError:
    CAN_RUN = False

SKIPPED = 77
HERE = Path(__file__).absolute().parent
DEMO = str(HERE.parent.parent / "assets" / "demo.obj")
WALL = "v -2 -2 0\nv 2 -2 0\nv 2 2 0\nv -2 2 0\nf 1 2 3 4\n"
WEDGE = "v 0 0 0\nv 3 0 0\nv 0 1 0\nv 0 0 2\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
SIZE = ["--size", "320x240"]
FRONT = [*SIZE, "--eye", "0,0,6", "--target", "0,0,0", "--fov", "90"]


def has_bright_text(pixels):
    return (pixels.min(axis=2) > 220).sum() > 10


def has_alarm(pixels):
    red, green = pixels[..., 0].astype(int), pixels[..., 1]
    return (red - green > 40).sum() > 500


class WindowTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.desktop = Desktop(folder.name)
        cls.addClassCleanup(cls.desktop.close)

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "wall.obj").write_text(WALL)
        (self.folder / "wedge.obj").write_text(WEDGE)

    def open(self, *arguments, loads=True, **process_options):
        viewer = Viewer(self.desktop, self.folder, arguments, **process_options)
        self.addCleanup(viewer.close)
        viewer.attach()
        if loads:
            viewer.wait_for_title(Path(arguments[0]).name)
        return viewer

    def render(self, scene, *options):
        subprocess.run([GUARDBAND, "render", scene, "-o", "reference.png", *options],
                       cwd=self.folder, check=True, timeout=TIMEOUT)
        return read_picture(self.folder / "reference.png")

    def assert_reproduced(self, viewer, scene):
        """Returns the line, which must give F12's pixels as a views file."""
        line = viewer.line()
        (self.folder / "views").write_text(line + "\n")
        self.picture = self.render(scene, "--views", "views", "--size",
                                   "{}x{}".format(*viewer.geometry()[2:]))
        self.assertTrue(np.array_equal(read_picture(viewer.screenshot()), self.picture), line)
        return line

    def assert_quits(self, viewer, status, key="Escape"):
        viewer.do(f"key {key}")
        self.assertEqual(viewer.process.wait(TIMEOUT), status, viewer.process.stderr.read())

    def test_the_line_reproduces_the_screenshot_after_every_kind_of_input(self):
        viewer = self.open(DEMO, *SIZE)
        self.assertTrue(np.array_equal(read_picture(viewer.screenshot()), self.render(DEMO, *SIZE)))
        lines = {viewer.line()}
        at = "mousemove --window WINDOW"
        for commands in [
            f"{at} 100 100 mousedown 1 {at} 150 110 mouseup 1",
            f"{at} 160 130 click 4 click 4 mousedown 2 {at} 150 120 mouseup 2",
            "key f w w d f", "key 7", "key 5 3", "key 5 Return m l x b F1 F5 k z g i",
            f"key p period shift+p keydown ctrl mousedown 1 {at} 120 100 mouseup 1 keyup ctrl",
            f"key o mousedown 2 {at} 150 120 mouseup 2", "key o BackSpace 1",
        ]:
            viewer.do(commands)
            line = self.assert_reproduced(viewer, DEMO)
            self.assertNotIn(line, lines, commands)
            lines.add(line)
        viewer.wait_for_picture(self.picture)
        self.assert_quits(viewer, 0)

    def test_drags_and_the_wheel(self):
        """From 6 units away with 90 degrees over 240 rows, a unit on the wall is 20 pixels."""
        viewer = self.open("wall.obj", *FRONT)
        viewer.drag(2, (160, 120), (180, 110))
        np.testing.assert_allclose(viewer.camera(), [[-1, -0.5, 6], [-1, -0.5, 0]], atol=1e-3)
        viewer.do("keydown shift")
        viewer.drag(1, (180, 110), (160, 120))
        viewer.do("keyup shift")
        np.testing.assert_allclose(viewer.camera(), [[0, 0, 6], [0, 0, 0]], atol=1e-3)

        point = np.array([30.5, 19.5, 0]) / 20
        viewer.do("mousemove --window WINDOW 190 100 click 4")
        eye, _ = viewer.camera()
        np.testing.assert_allclose(eye - point, 0.85 * ([0, 0, 6] - point), atol=1e-3)
        viewer.drag(3, (190, 100), (190, 115))
        np.testing.assert_allclose(viewer.camera()[0], [0, 0, 6], atol=1e-3)

        viewer.drag(1, (100, 120), (190, 120))
        np.testing.assert_allclose(viewer.camera(), [[-6, 0, 0], [0, 0, 0]], atol=1e-3)

    def test_a_double_click_sets_the_centre_and_held_keys_fly(self):
        viewer = self.open("wall.obj", *FRONT)
        viewer.do("mousemove --window WINDOW 190 100 click --repeat 2 --delay 1 1")
        start, target = viewer.camera()
        np.testing.assert_allclose(target, [1.525, 0.975, 0], atol=1e-3)
        viewer.do("key f keydown s")
        self.addCleanup(viewer.do, "keyup s")
        wait_for("flight", lambda: viewer.camera()[0][2] > start[2] + 0.1)
        viewer.do("keyup s")
        self.assertEqual(viewer.line(), viewer.line())

    def test_keys_on_other_layouts(self):
        self.addCleanup(self.desktop.set_layout, "us")
        for layout, z_clip in (("fr", "z"), ("ru", "z"), ("de", "y")):
            self.desktop.set_layout(layout)
            viewer = self.open("wall.obj", *FRONT)
            viewer.do(f"key {PLACES['f']} {PLACES['w']}")
            eye, _ = viewer.camera()
            self.assertTrue(eye[0] == eye[1] == 0 and eye[2] < 6, layout)
            self.assertNotIn("--z-clip", viewer.line())
            viewer.do(f"key {PLACES[z_clip]} {PLACES['.']}")
            self.assertIn("--z-clip pixel --clip-plane 0,0,-1,-0.0565", viewer.line(), layout)
            self.assert_quits(viewer, 0)

    def test_modifiers_count_that_went_down_without_the_focus(self):
        viewer = self.open("wall.obj", *FRONT)
        other = Viewer(self.desktop, self.folder, ["wedge.obj", "--size", "64x64"])
        self.addCleanup(other.process.communicate)
        self.addCleanup(other.process.kill)
        window = wait_for("the other window", lambda: self.desktop.xdotool(
            "search --onlyvisible --name wedge", check=False))
        viewer.do(f"windowfocus --sync {window} keydown shift")
        viewer.drag(1, (40, 40), (60, 30))
        viewer.do("keyup shift keydown ctrl click 4 keyup ctrl windowfocus --sync WINDOW")
        np.testing.assert_allclose(viewer.camera(), [[-1, -0.5, 6], [-1, -0.5, 0]], atol=1e-3)
        self.assertIn("--clip-plane", viewer.line())

    def test_the_title_follows_any_name(self):
        names = {b"x1 caf\xe9.obj": "x1 café.obj",
                 "x2 дом 家 🏠.obj".encode(): "x2 дом 家 🏠.obj"}
        for name in names:
            (self.folder / os.fsdecode(name)).write_text(WALL)
        viewer = self.open("wedge.obj", *SIZE)
        for title in names.values():
            viewer.do("key Right")
            viewer.wait_for_title(title)

    def test_resizing_and_hiding(self):
        viewer = self.open("wedge.obj", *SIZE)
        viewer.drag(1, (100, 100), (130, 90))
        viewer.do("windowsize --sync WINDOW 401 263")
        viewer.wait_for_picture(self.render("wedge.obj", "--size=401x263", *viewer.line().split()))
        self.assert_reproduced(viewer, "wedge.obj")
        viewer.do("windowunmap --sync WINDOW windowmap --sync WINDOW")
        viewer.wait_for_picture(self.picture)

    def test_overlays_come_and_go_and_stay_out_of_screenshots(self):
        options = ["--size", "640x480", "--shading", "unlit", "--zoom", "0.1"]
        viewer = self.open("wedge.obj", *options)
        plain = self.render("wedge.obj", *options)
        for key in ("h", "Tab"):
            viewer.wait_for_picture(plain)
            viewer.do(f"key {key}")
            viewer.wait_for_pixels("text", lambda pixels: has_bright_text(pixels[:200]))
            viewer.do(f"key {key}")
        viewer.wait_for_picture(plain)
        viewer.do("key h")
        self.assertTrue(np.array_equal(read_picture(viewer.screenshot()), plain))

    def test_a_broken_file_leaves_the_model_on_show(self):
        viewer = self.open("wall.obj", *FRONT)
        wall = self.render("wall.obj", *FRONT)
        (self.folder / "wall.obj").write_text("<!DOCTYPE html>\n<html>Not found</html>\n")
        viewer.do("key Up")
        self.assertIn("wall.obj", read_line(viewer.process.stderr))
        viewer.wait_for_pixels("the message below the model", lambda pixels: (
            has_alarm(pixels[165:]) and np.array_equal(pixels[:165], wall[:165])))
        (self.folder / "wall.obj").write_text(WEDGE)
        viewer.do("key Up")
        viewer.wait_for_picture(self.render("wedge.obj", *FRONT))
        self.assert_quits(viewer, 0, "ctrl+q")

    def test_an_empty_window_takes_a_dropped_file_and_steps_through_its_folder(self):
        viewer = self.open(*SIZE, loads=False)
        viewer.wait_for_pixels("what to do", has_bright_text)
        dropped = (self.folder / "wedge.obj").rename(self.folder / "a wedge é.obj")
        subprocess.run([sys.executable, HERE / "drop.py", viewer.window, dropped], check=True,
                       env=self.desktop.environment, timeout=TIMEOUT)
        viewer.wait_for_picture(self.render(dropped, *SIZE))
        viewer.do("key Right")
        viewer.wait_for_title("wall.obj")
        viewer.wait_for_picture(self.render("wall.obj", *SIZE))

    def test_the_window_answers_while_a_file_loads(self):
        viewer = self.open("-", *SIZE, loads=False, stdin=subprocess.PIPE)
        viewer.wait_for_pixels("progress", lambda pixels: has_bright_text(pixels[180:]))
        viewer.do("key F12")
        with viewer.process.stdin as model:
            model.write(WEDGE.encode())
        screenshot = read_picture(self.folder / read_line(viewer.process.stdout))
        self.assertTrue(np.array_equal(screenshot, self.render("wedge.obj", *SIZE)))

    def test_quitting_does_not_wait_for_a_load(self):
        viewer = self.open("-", *SIZE, loads=False, stdin=subprocess.PIPE)
        self.addCleanup(viewer.process.stdin.close)
        self.assert_quits(viewer, 0)

    def test_a_missing_file_is_told_in_the_window_and_by_the_status(self):
        viewer = self.open("missing.obj", *SIZE, loads=False)
        viewer.wait_for_pixels("the message", has_alarm)
        self.assert_quits(viewer, 1)

    def test_a_screenshot_replaces_nothing_and_keeps_transparency(self):
        (self.folder / "wall-0001.png").write_text("mine")
        (self.folder / "wall-0002.png").symlink_to("nowhere")
        viewer = self.open("wall.obj", *SIZE, "--background", "transparent")
        self.assertEqual(viewer.screenshot().name, "wall-0003.png")
        self.assertEqual((self.folder / "wall-0001.png").read_text(), "mine")
        self.assertEqual(len(os.listdir(self.folder)), 5)
        self.assert_reproduced(viewer, "wall.obj")
        self.assertEqual(self.picture[0, 0, 3], 0)

    def test_a_dense_display_gets_a_larger_window(self):
        """Xvfb tells its density only without RandR."""
        self.desktop = Desktop(self.folder, "2600x1500x24", ["-dpi", "192", "-extension", "RANDR"])
        self.addCleanup(self.desktop.close)
        self.assertEqual(self.open(loads=False).geometry()[2:], [2560, 1440])

    def test_with_no_display_it_suggests_render(self):
        hidden = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER")
        environment = {k: v for k, v in self.desktop.environment.items() if k not in hidden}
        environment["XDG_RUNTIME_DIR"] = str(self.folder)  # where no compositor listens
        environment["SDL_KMSDRM_DEVICE_INDEX"] = "999"  # nor is the console's screen taken
        result = subprocess.run([GUARDBAND, "view", DEMO], env=environment, capture_output=True,
                                text=True, timeout=TIMEOUT)
        self.assertEqual(result.returncode, 1)
        self.assertIn("guardband render", result.stderr)


if __name__ == "__main__":
    if not CAN_RUN:
        print("skipped: this needs Xvfb, xdotool, setxkbmap, numpy and Pillow")
        sys.exit(SKIPPED)
    unittest.main()
