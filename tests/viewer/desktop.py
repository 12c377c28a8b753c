"""A private X server, and a viewer on it that is driven with xdotool.

Nothing here sleeps for a fixed time: it polls for what it expects, with a time-out that only a
fault reaches.
"""

import os
import select
import shlex
import struct
import subprocess
import time
from pathlib import Path

import numpy as np
from PIL import Image

GUARDBAND = os.environ["GUARDBAND"]
TIMEOUT = 120
# X11's codes for the keys that have these characters on a US keyboard.
PLACES = {character: first + i
          for first, row in ((24, "qwertyuiop"), (38, "asdfghjkl"), (52, "zxcvbnm,."))
          for i, character in enumerate(row)}


def wait_for(what, condition):
    deadline = time.monotonic() + TIMEOUT
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out waiting for {what}")
        time.sleep(0.01)
    return result


def read_line(stream):
    """From an unbuffered pipe."""
    if not select.select([stream], [], [], TIMEOUT)[0]:
        raise AssertionError("timed out waiting for a line")
    return stream.readline().decode().rstrip("\n")


def read_picture(path):
    with Image.open(path) as image:
        return np.array(image)


class Desktop:
    def __init__(self, folder, size="1024x768x24", options=()):
        self.framebuffer = Path(folder, "Xvfb_screen0")
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", size, "-fbdir", folder, "-nocursor",
             "-nolisten", "tcp", "-noreset", "-extension", "GLX", *options],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=0)
        self.display = ":" + read_line(self.server.stdout)
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("SDL_")},
            "DISPLAY": self.display,
            "SDL_VIDEODRIVER": "x11",
            "SDL_MOUSE_DOUBLE_CLICK_TIME": str(1000 * TIMEOUT),
            # Keeps SDL off the user's own session bus.
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        }

    def close(self):
        self.server.terminate()
        self.server.communicate()

    def xdotool(self, command, check=True):
        return subprocess.run(["xdotool", *shlex.split(command)], env=self.environment, check=check,
                              stdout=subprocess.PIPE, encoding="utf-8", errors="replace",
                              timeout=TIMEOUT).stdout.strip()

    def set_layout(self, name):
        subprocess.run(["setxkbmap", name], env=self.environment, check=True, timeout=TIMEOUT)

    def pixels(self, x, y, width, height):
        """RGB, out of the server's frame buffer, which is an XWD file."""
        with self.framebuffer.open("rb") as file:
            header = struct.unpack(">20I", file.read(80))
        header_bytes, row_bytes, colors = header[0], header[12], header[19]
        rows = np.fromfile(self.framebuffer, np.uint8, height * row_bytes,
                           offset=header_bytes + 12 * colors + y * row_bytes)
        return rows.reshape(height, -1, 4)[:, x:x + width, 2::-1]


class Viewer:
    def __init__(self, desktop, folder, arguments, **process_options):
        self.desktop, self.folder = desktop, Path(folder)
        self.process = subprocess.Popen(
            [GUARDBAND, "view", *arguments], cwd=folder, env=desktop.environment, bufsize=0,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **process_options)

    def attach(self):
        def find_window():
            assert self.process.poll() is None, self.process.stderr.read().decode()
            return self.desktop.xdotool("search --onlyvisible --name guardband", check=False)

        self.window = wait_for("the window", find_window)
        self.do("windowfocus --sync WINDOW mousemove --window WINDOW 1 1")

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.process.stderr.close()
        wait_for("the window to go",
                 lambda: not self.desktop.xdotool("search --name guardband", check=False))

    def do(self, command):
        return self.desktop.xdotool(command.replace("WINDOW", self.window))

    def drag(self, button, start, end):
        self.do(f"mousemove --window WINDOW {start[0]} {start[1]} mousedown {button} "
                f"mousemove --window WINDOW {end[0]} {end[1]} mouseup {button}")

    def geometry(self):
        lines = self.do("getwindowgeometry --shell WINDOW").split()
        fields = dict(line.split("=") for line in lines)
        return [int(fields[name]) for name in ("X", "Y", "WIDTH", "HEIGHT")]

    def wait_for_title(self, name):
        wait_for(f"the title {name}",
                 lambda: self.do("getwindowname WINDOW").startswith(name + " -"))

    def wait_for_pixels(self, what, condition):
        def look():
            pixels = self.desktop.pixels(*geometry)
            return [pixels] if condition(pixels) else None

        geometry = self.geometry()
        return wait_for(what, look)[0]

    def wait_for_picture(self, picture):
        self.wait_for_pixels("the picture", lambda pixels: np.array_equal(pixels, picture))

    def line(self):
        """Events are taken in order, so this also waits for all input before it."""
        self.do(f"key {PLACES['c']}")
        return read_line(self.process.stdout)

    def camera(self):
        words = self.line().split()
        return [np.array(words[words.index(option) + 1].split(","), float)
                for option in ("--eye", "--target")]

    def screenshot(self):
        self.do("key F12")
        return self.folder / read_line(self.process.stdout)
