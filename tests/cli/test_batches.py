"""Many scenes and views in one process, or in several."""
import os
import pty
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path

from command import CUBE, CUBE_CORNERS, CUBE_FACES, GUARDBAND, SANITIZED, CommandTest, files, obj_text


def write_models(count):
    names = [f"m{i}.obj" for i in range(count)]
    for i, name in enumerate(names):
        Path(name).write_text(obj_text(CUBE_CORNERS * (1, 1 + i / 7, 1), CUBE_FACES))
    return names


def job(folder, views=4):
    return f"render m0.obj m1.obj --turntable {views} --size 48x32 --threads 3 " \
           f"-o {folder}/{{model}}/{{n}}.png --depth {folder}/{{model}}-{{n}}.npy"


class Batches(CommandTest):
    def setUp(self):
        super().setUp()
        write_models(2)

    def test_three_shards_give_the_files_of_one_run(self):
        self.guardband(job("whole"))
        shards = [(self.guardband(job(k), f"--shard={k}/3"), files(str(k)))[1] for k in range(3)]
        self.assertEqual(sorted(name for name in shards[1] if name.endswith("png")),
                         ["m0/0001.png", "m1/0000.png", "m1/0003.png"])
        self.assertEqual(sum(map(len, shards)), 16)
        self.assertEqual({**shards[0], **shards[1], **shards[2]}, files("whole"))

    @unittest.skipUnless(shutil.which("parallel"), "GNU parallel is not installed")
    def test_shards_run_under_gnu_parallel(self):
        self.guardband(job("whole"))
        subprocess.run(["parallel", "--will-cite", "-q", GUARDBAND, *job("shared").split(), "--shard", "{}/3",
                        ":::", "0", "1", "2"], check=True, env={**os.environ, "PARALLEL_HOME": os.getcwd()})
        self.assertEqual(files("shared"), files("whole"))

    def test_two_results_of_one_name_are_refused_before_any_work(self):
        os.mkdir("other")
        Path("other/m0.obj").write_text(CUBE)
        self.refused("render m0.obj --turntable 2 -o new/a.png", "new/a.png", "{n}")
        self.refused("render m0.obj m1.obj -o a{n}.png --shard 0/2", "a0000.png", "{model}")
        self.refused("render m0.obj m1.obj other/m0.obj -o {model}.png", "m0.obj and other/m0.obj")
        self.refused("render m0.obj -o a.png --mask ./new/..//a.png", "-o and --mask")
        self.refused("render m0.obj -o - --depth -", "-o and --depth")
        self.assertFalse(os.path.exists("new"))

    def test_a_bad_model_is_reported_and_skipped(self):
        Path("bad.obj").write_text("<html>Not found</html>")
        result = self.guardband("render m0.obj bad.obj gone.obj m1.obj --size 8x8 -o out/{model}.png", status=1)
        for word in ("bad.obj", "gone.obj", "2 of 4"):
            self.assertIn(word, result.stderr)
        self.assertEqual(sorted(files("out")), ["m0.png", "m1.png"])

    def test_a_batch_stops_where_nothing_can_be_written(self):
        result = self.guardband(job("cube.obj", views=500), status=1)
        self.assertLess(len(result.stderr.splitlines()), 30)

    def test_skip_existing_neither_loads_nor_writes_what_is_done(self):
        self.guardband(job("out"))
        whole = files("out")
        os.remove("m0.obj")
        os.remove("out/m1-0002.npy")
        Path("out/m1/0001.png").write_text("kept")
        self.guardband(job("out"), "--skip-existing")
        self.assertEqual(files("out"), {**whole, "m1/0001.png": b"kept"})

    def test_an_interrupted_batch_leaves_whole_files_and_resumes(self):
        self.guardband(job("whole", views=30))
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
            # The second scene is a pipe that never ends, so the signal cannot come too late.
            line = job(ending.name, views=30)
            with subprocess.Popen([GUARDBAND, *line.replace("m1.obj", "-").split()], stdin=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
                while not os.path.exists(f"{ending.name}/m0/0003.png") and process.poll() is None:
                    time.sleep(0.001)
                process.send_signal(ending)
                self.assertEqual(process.wait(60), -ending)
            if ending == signal.SIGKILL:  # which may fall between the two steps of naming a file
                for leftover in Path(ending.name).rglob(".guardband-*.tmp"):
                    leftover.unlink()
            self.assertLess(files(ending.name).items(), files("whole").items())
            self.guardband(line, "--skip-existing")
            self.assertEqual(files(ending.name), files("whole"))

    @unittest.skipIf(SANITIZED, "the sanitizers hold on to freed memory")
    def test_memory_stays_flat(self):
        def peak(models):
            # A child inherits the peak of the process that forks it, so the command's own is read
            # while it waits for one last scene.
            line = "--size 160x120 --threads 2 -o out/{model}.png --json"
            with subprocess.Popen([GUARDBAND, "render", *models, "-", *line.split()],
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
                for _ in models:
                    process.stdout.readline()
                status = Path(f"/proc/{process.pid}/status").read_text()
                process.communicate(CUBE.encode())
            self.assertEqual(process.returncode, 0)
            return int(status.split("VmHWM:")[1].split()[0])

        models = write_models(1000)
        self.assertLessEqual(peak(models), 1.5 * peak(models[:10]))

    def test_progress_shows_on_a_terminal_alone(self):
        self.assertEqual(self.guardband(job("piped")).stderr, "")
        reading, terminal = pty.openpty()
        self.addCleanup(os.close, reading)
        self.addCleanup(os.close, terminal)
        subprocess.run([GUARDBAND, *job("shown").split()], stderr=terminal, check=True)
        self.assertRegex(os.read(reading, 4096).decode(), r"\[#+-+\] +12% 1/8 views, about \d+:\d\d left")
        self.refused("render m0.obj -o -", "terminal", stdout=terminal)
