"""Pickles, processes, threads, signals and memory."""
import contextlib
import copy
import ctypes
import gc
import itertools
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
import unittest
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import guardband as gb
import numpy as np
from guardband._native import library
from support import OUTPUTS, ROOT, PackageTest, moved, terrain

CANCELLED = 6  # gb_status


def draw(scene, renderer=gb):
    return renderer.render(scene, size=(96, 64), outputs=OUTPUTS, threads=3)


def textured_terrain():
    vertices, faces = terrain(8)
    texture = gb.Texture(np.random.default_rng(2).random((8, 8, 3)), wrap="mirror")
    return gb.Mesh(vertices, faces, uv=vertices[:, ::2], material=gb.Material(texture=texture, roughness=0.2))


class Pickles(PackageTest):
    def test_a_scene_outlives_its_files_and_keeps_its_sharing(self):
        shutil.copytree(ROOT / "assets", "assets")
        mesh, world = textured_terrain(), gb.Scene()
        world.add(gb.load("assets/demo.obj", confine="assets"), segment=4)
        world.add(mesh, moved(y=3, scale=4))
        world.add(mesh, moved(y=5)).visible = False
        mesh.update(terrain(8, seed=5)[0])
        wanted = draw(world)
        self.assert_same(draw(pickle.loads(pickle.dumps(world))), wanted)
        shutil.rmtree("assets")
        for twin in (pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(world, 2)))), copy.deepcopy(world)):
            self.assert_same(draw(twin), wanted)
            self.assertIs(twin.nodes[1].content, twin.nodes[2].content)
            twin.nodes[1].content.update(terrain(8)[0])
        self.assert_same(draw(world), pickle.loads(pickle.dumps(wanted)))

    def test_a_large_file_that_has_changed_is_not_passed_off_as_the_scene(self):
        with mock.patch("guardband._model._KEPT_BYTES", 0):
            cube = gb.load("cube.obj")
        early = pickle.dumps(cube)
        Path("cube.obj").write_text("v 0 0 0\np 1\n")
        self.assert_same(draw(pickle.loads(early)), draw(cube))
        self.assertRaisesRegex(pickle.PicklingError, "cube.obj has changed", pickle.dumps, cube)

    def test_a_shallow_copy_of_a_mesh_is_updated_apart(self):
        mesh = textured_terrain()
        wanted = draw(mesh)
        copy.copy(mesh).update(terrain(8, seed=1)[0])
        self.assert_same(draw(mesh), wanted)


inherited = {}


def draw_inherited(_):
    inherited["mesh"].update(inherited["vertices"])
    return draw(inherited["mesh"], inherited["renderer"])


class Processes(PackageTest):
    def test_workers_draw_what_the_parent_does(self):
        scene, renderer = gb.Scene("cube.obj", textured_terrain()), gb.Renderer(threads=2)
        wanted = draw(scene, renderer)
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                for frame in pool.starmap_async(draw, [(scene, renderer), (scene,)] * 2).get(120):
                    self.assert_same(frame, wanted)
            self.assert_same(draw(scene, renderer), wanted)

    def test_a_fork_may_come_while_other_threads_draw_and_update(self):
        vertices, faces = terrain(60)
        mesh, renderer, done = gb.Mesh(vertices, faces), gb.Renderer(), threading.Event()
        inherited.update(mesh=mesh, renderer=renderer, vertices=vertices)
        self.addCleanup(inherited.clear)
        wanted = draw(mesh, renderer)

        def repeat(work):
            while not done.is_set():
                work()

        with ThreadPoolExecutor() as threads, mock.patch("warnings.filters", []), mock.patch("warnings.showwarning"):
            try:  # since 3.12, Python warns of any fork among threads
                busy = [threads.submit(repeat, work) for work in (lambda: draw(mesh, renderer),
                                                                  lambda: mesh.update(vertices * 2))]
                with multiprocessing.get_context("fork").Pool(2, maxtasksperchild=1) as pool:
                    frames = pool.map_async(draw_inherited, range(8), 1).get(120)
            finally:
                done.set()
        for frame in frames:
            self.assert_same(frame, wanted)
        self.assertEqual([future.result() for future in busy], [None, None])

    def test_the_interpreter_may_end_in_the_middle_of_a_frame(self):
        program = """if True:
            import os, sys, threading, guardband as gb
            cube, started = gb.load("cube.obj"), threading.Event()
            gb.render(cube, size=300, threads=2)
            if not os.fork():
                sys.exit(gb.render(cube, size=300, threads=2).color.size != 360000)
            assert os.wait()[1] == 0
            def forever():
                while True:
                    gb.render_many(cube, turntable=4, size=200)
                    started.set()
            threading.Thread(target=forever, daemon=True).start()
            started.wait()
        """
        result = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
        self.assertEqual((result.returncode, result.stderr), (0, b""))


class Threads(PackageTest):
    def test_a_call_shows_a_mesh_wholly_before_or_after_an_update(self):
        (first, faces), (second, _) = terrain(70), terrain(70, seed=1)
        mesh, done = gb.Mesh(first, faces), threading.Event()
        scene = gb.Scene(mesh, mesh)

        def depths(thing):
            return gb.render_many(thing, turntable=3, size=40, outputs="depth").depth.tobytes()

        def move():
            while not done.is_set():
                mesh.update(second)
                mesh.update(first)

        wanted = {depths(gb.Mesh(vertices, faces)) for vertices in (first, second)}
        with ThreadPoolExecutor(4) as threads:
            mover = threads.submit(move)
            try:
                seen = set(threads.map(depths, [scene] * 60))
            finally:
                done.set()
        mover.result()
        self.assertLessEqual(seen, wanted)


@unittest.skipIf(threading.current_thread() is not threading.main_thread(), "signals go to the main thread")
class Signals(PackageTest):
    def interrupted(self, function, work):
        """Checks that the library's function is cancelled. The signal is sent once that has had some CPU time, however
        busy the machine is, and by another thread, which can only run because the GIL is free."""
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        real, starts, statuses, done = getattr(library, function), [], [], []

        def watched(*arguments):
            starts.append(time.process_time())
            statuses.extend(itertools.starmap(real, [arguments]))  # with no instruction between, for a handler to run
            return 1

        def send():
            while not done and (not starts or time.process_time() < starts[0] + 0.05):
                time.sleep(0.01)
            if not done:
                os.kill(os.getpid(), signal.SIGINT)

        sender = threading.Thread(target=send)
        sender.start()
        try:
            with mock.patch.object(library, function, watched), self.assertRaises(KeyboardInterrupt):
                work()
        finally:
            done.append(True)
            sender.join()
        self.assertEqual(set(statuses), {CANCELLED})

    def test_ctrl_c_ends_frames_and_leaves_all_usable(self):
        vertices, faces = terrain(1)
        mesh = gb.Mesh(vertices, np.tile(faces, (2000, 1)))
        wanted = draw(gb.Mesh(vertices, faces))
        endless = {"disable": "occlusion-cull", "aa": 16, "threads": 3, "elevation": 90}
        self.interrupted("py_draw", lambda: gb.render(mesh, size=4096, **endless))
        self.interrupted("py_draw", lambda: gb.render_many(mesh, turntable=24, size=2048, **endless))
        self.assertEqual([thread.name for thread in threading.enumerate()], ["MainThread"])
        mesh.update(vertices)
        self.assert_same(draw(gb.Mesh(vertices, faces)), wanted)

    def test_ctrl_c_ends_a_load(self):
        os.mkfifo("endless.obj")
        writer = subprocess.Popen(["sh", "-c", "exec yes '# nothing yet' >endless.obj"])
        self.addCleanup(writer.wait)
        self.addCleanup(writer.kill)
        self.interrupted("py_load", lambda: gb.load("endless.obj", max_file_bytes="none"))

    def test_freeing_runs_no_python_in_which_a_ctrl_c_would_be_lost(self):
        renderer, mesh = gb.Renderer(threads=2), textured_terrain()
        draw(mesh, renderer)
        things, entered = [renderer._teams.idle.pop(), mesh], []
        del mesh
        sys.setprofile(lambda frame, event, _: event == "call" and entered.append(frame.f_code.co_name))
        things.clear()
        sys.setprofile(None)
        self.assertEqual(entered, [])

    def test_ctrl_c_may_strike_at_any_line(self):
        (vertices, faces), renderer = terrain(2), gb.Renderer(threads=1)
        mesh, package = gb.Mesh(vertices, faces), os.path.dirname(gb.__file__)
        wanted = draw(gb.Mesh(vertices * 2, faces))

        def lines_run(chosen):
            lines, tracer = itertools.count(), sys.gettrace()

            def strike(frame, event, _):
                if event == "line" and next(lines) == chosen:
                    raise KeyboardInterrupt
                return strike if frame.f_code.co_filename.startswith(package) else None

            sys.settrace(strike)
            try:
                with contextlib.suppress(KeyboardInterrupt):
                    mesh.update(vertices)
                    renderer.render(mesh, size=4)
            finally:
                sys.settrace(tracer)
            return next(lines)

        count = lines_run(None)
        self.assertGreater(count, 200)
        for chosen in reversed(range(count)):
            lines_run(chosen)
        with ThreadPoolExecutor(1) as other:
            other.submit(mesh.update, vertices * 2).result(120)
        self.assert_same(draw(mesh, renderer), wanted)


class Memory(PackageTest):
    def use_everything(self):
        mesh = textured_terrain()
        world = gb.Scene("cube.obj", mesh)
        mesh.update(mesh.vertices * 2)
        gb.Renderer(threads=2).render_many(copy.deepcopy(world), [{}, {"observer": (9, 9, 9)}], size=8, trace_face=0)
        self.assertRaises(ValueError, gb.render_many, world, [{}, {"fov": 0}])
        self.assertRaises(gb.LoadError, gb.load, "cube.obj", max_triangles=1)
        gb.render(gb.load(["cube.obj"] * 2), size=8, environment=gb.Environment([[[1] * 3]]))

    def test_nothing_is_left_behind(self):
        class Usage(ctypes.Structure):
            _fields_ = [("counts", ctypes.c_size_t * 10)]

        mallinfo = getattr(ctypes.CDLL(None), "mallinfo2", None) or self.skipTest("it takes glibc to count")
        mallinfo.restype = Usage

        def after(rounds):
            for _ in range(rounds):
                self.use_everything()
            gc.collect()
            usage = mallinfo().counts
            return np.array([usage[4] + usage[7], *(len(os.listdir(f"/proc/self/{what}")) for what in ("fd", "task"))])

        before = after(30)
        growth = after(150) - before
        self.assertLess(growth[0], 150 * 256)
        self.assertTrue((growth[1:] <= 0).all(), growth)

    def test_memory_goes_without_waiting_for_the_collector(self):
        gc.disable()
        self.addCleanup(gc.enable)
        mesh = textured_terrain()
        frames = gb.render_many(gb.Scene(mesh), turntable=4, size=8)
        watched = [weakref.ref(thing) for thing in (mesh._handle, frames.color)]
        del mesh, frames
        self.assertEqual([reference() for reference in watched], [None, None])


if __name__ == "__main__":
    unittest.main()
