"""Drawing. The library's renderers take one call at a time and their threads do not survive a fork,
so a `Renderer` is a stock of them: each call borrows what it needs, and makes what is missing."""

from __future__ import annotations

import ctypes
import difflib
import functools
import os
import re
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _environment, _keywords
from ._errors import warn
from ._frame import OUTPUTS, RECORD, Frame, Frames
from ._keywords import is_path
from ._native import Handle, Interruptible, LineWriter, Plan, as_keywords, call, library
from ._scene import Scene, as_scene, load

if TYPE_CHECKING:
    from ._arrays import Array
    from ._mesh import Mesh

# A view of up to this many pixels is too little work to share among cores.
_SMALL_VIEW = 256 * 256
# Larger ones get a core each too, once there are so many that no core idles long at the end.
_VIEWS_PER_CORE = 8
# With this many calls under way the cores are full, and further ones use only their own thread.
_MOST_TEAMS = 4


@functools.lru_cache(maxsize=1)
def _cpu_count(process: int) -> int:
    """Counting reads files, so each process does it once."""
    return int(library.gb_cpu_count())


class _Engine(Handle):
    """A py_engine."""

    def __init__(self, threads: int, isa: int) -> None:
        super().__init__(library.py_engine_destroy)
        self.kind, self.process = (threads, isa), os.getpid()
        call(library.py_engine_create, threads, isa, self)

    def is_ours(self) -> bool:
        return self.process == os.getpid()


class _Stock:
    """Engines of one kind. A list's pop and append are atomic, so it needs no lock."""

    def __init__(self) -> None:
        self.idle: list[_Engine] = []
        self.lent: dict[int, _Engine] = {}  # by their ids
        _stocks.add(self)

    def take(self, threads: int, isa: int) -> _Engine:
        while True:
            try:
                engine = self.idle.pop()
            except IndexError:
                return _Engine(threads, isa)
            if engine.kind == (threads, isa) and engine.is_ours():
                return engine


_stocks: weakref.WeakSet[_Stock] = weakref.WeakSet()


def _retire_idle_engines() -> None:
    """So that a child inherits no threads' memory, and Python has no threads to warn of."""
    for stock in list(_stocks):
        stock.idle.clear()


os.register_at_fork(before=_retire_idle_engines)


def _output_names(outputs: str | Iterable[str]) -> list[str]:
    names = re.findall(r"[^, ]+", outputs) if isinstance(outputs, str) else list(outputs)
    for name in names:
        if not isinstance(name, str) or name not in OUTPUTS:
            near = difflib.get_close_matches(str(name), OUTPUTS, 1)
            raise ValueError(f"outputs are among {', '.join(OUTPUTS)}, not {name!r}"
                             + (f"; did you mean {near[0]!r}?" if near else ""))
    return names


class _Job:
    """The views of one call, and the arrays that they fill."""

    def __init__(self, parsed: Handle, plan: Plan, outputs: list[str]) -> None:
        self.parsed, self.plan = parsed, plan
        shape = (plan.view_count, plan.height, plan.width)
        self.arrays: dict[str, Array] = {name: np.empty(shape + OUTPUTS[name][1], OUTPUTS[name][0])
                                         for name in outputs}
        self.records = np.zeros(plan.view_count, RECORD)
        self.traces = [""] * plan.view_count
        self.failures: list[BaseException] = []  # of any thread; the first stops them all
        self._due = iter(range(plan.view_count))  # shared by the threads; `next` is atomic
        if plan.has_environments:
            names = [library.py_call_environment(parsed, index) for index in range(plan.view_count)]
            self._environments = {name: name and _environment.named(name) for name in dict.fromkeys(names)}
            plan.environments = (ctypes.c_void_p * len(names))(*(self._environments[name] for name in names))

    def work(self, engine: _Engine, world: Handle) -> None:
        """Draws views until none is left. The record's and the buffers' addresses are those of view 0."""
        buffers = (ctypes.c_void_p * len(OUTPUTS))(
            *(self.arrays[name].ctypes.data if name in self.arrays else None for name in OUTPUTS))
        lines: list[bytes] = []
        write = LineWriter(lines.append) if self.plan.traces else LineWriter(0)
        with Interruptible(self.failures) as keep_going:
            for index in self._due:
                call(library.py_draw, engine, world, self.parsed, self.plan, index, buffers,
                     self.records.ctypes.data, keep_going, write)
                if lines:
                    self.traces[index] = b"".join(line + b"\n" for line in lines).decode(errors="replace")
                    lines.clear()
                if self.failures:
                    return


def _side_by_side(work: Callable[[], None], count: int, failures: list[BaseException]) -> None:
    """Runs `work` on that many threads, this one among them, and raises the first of their failures.
    None is still at work when this ends, however often Ctrl+C is pressed."""
    at_work = [threading.Lock() for _ in range(count - 1)]

    def guarded(lock: threading.Lock) -> None:
        with lock:
            if not failures:
                attempt(work)

    def attempt(step: Callable[[], None]) -> bool:
        try:
            step()
        except BaseException as failure:
            failures.append(failure)
            return False
        return True

    def begin() -> None:
        for helper in helpers:
            helper.start()
        work()

    def wait() -> None:
        for lock in at_work:  # a helper that begins later finds no view left, or is stopped
            with lock:
                pass
        for helper in filter(threading.Thread.is_alive, helpers):
            helper.join()

    helpers = [threading.Thread(target=guarded, args=(lock,), name="guardband", daemon=True) for lock in at_work]
    attempt(begin)
    while not attempt(wait):
        pass
    if failures:
        try:
            raise failures[0]
        finally:
            # It would hold its own traceback, and so the arrays, in a cycle. Another stops a late helper.
            failures[:] = [InterruptedError()]


class Renderer:
    """Worker threads and their memory, which `guardband.render` has one of. Any thread may use it, a
    forked child too, and it can be pickled.

    threads: how many draw. By default, the CPUs that the process may use.
    isa: the instruction set, such as "avx2". Neither changes a byte of any result.
    """

    def __init__(self, threads: int | None = None, isa: str | None = None) -> None:
        self._keywords = {"threads": threads, "isa": isa}
        self._words = _keywords.words_of(self._keywords, ("renderer",), "Renderer()")
        _keywords.parse(self._words)
        self._teams, self._singles = _Stock(), _Stock()

    def render(self, scene: Scene | Mesh | str | os.PathLike[str] | Any, *,
               outputs: str | Iterable[str] = ("color",), **options: Any) -> Frame:
        """Draws one view of a scene, or of anything that `Scene.add` takes.

        `outputs` names the arrays that the `Frame` gets. The other keywords are the command's camera,
        picture and pipeline options, such as `size=(640, 480)`, `pose=matrix` and `shading="unlit"`.
        Without a camera, the scene is framed. Given a path, it takes the keywords of `load` too.
        """
        return self._draw(scene, None, outputs, options, many=False)[0]

    def render_many(self, scene: Scene | Mesh | str | os.PathLike[str] | Any,
                    views: Iterable[Mapping[str, Any]] | str | os.PathLike[str] | None = None, *,
                    outputs: str | Iterable[str] = ("color",), **options: Any) -> Frames:
        """Draws many views of one size. Small ones get a core each.

        `views` is a dict of `render`'s keywords for each, laid over those of this call, or the path of
        a views file. Keywords that make many views, such as `turntable=8`, may take its place.
        """
        if views is None or isinstance(views, (str, bytes, os.PathLike)):
            return self._draw(scene, None, outputs, {**options, "views": views}, many=True)
        if isinstance(views, Mapping):
            raise TypeError("views must be a list of dicts, not one dict")
        return self._draw(scene, list(views), outputs, options, many=True)

    def _draw(self, thing: Any, views: list[Any] | None, outputs: str | Iterable[str], options: dict[str, Any], *,
              many: bool) -> Frames:
        names = _output_names(outputs)
        loading = _keywords.take_loading(options) if is_path(thing) else {}
        words = self._words + _keywords.words_of(options, _keywords.DRAWING, "render_many()" if many else "render()")
        parsed = _keywords.parse(words, _keywords.views_file(views, words) if views else None)
        plan = Plan()
        call(library.py_plan_call, parsed, plan)
        if not many and plan.view_count != 1:
            raise ValueError(f"these keywords make {plan.view_count} views, which is for render_many()")
        if views == []:
            plan.view_count = 0
        for remark in plan.remarks.decode().splitlines():
            warn(as_keywords(remark))
        scene = load(thing, threads=plan.threads or None, **loading) if is_path(thing) else as_scene(thing)
        layout = scene._flattened()
        job = _Job(parsed, plan, names)
        layout.visit(lambda world: self._run(job, world), plan.poses)
        for segments in job.arrays.get("segments", ()):
            layout.relabel(segments)
        return Frames(job.arrays, job.records, job.traces)

    def _run(self, job: _Job, world: Handle) -> None:
        plan = job.plan
        threads = plan.threads or _cpu_count(os.getpid())
        is_small = plan.width * plan.height <= _SMALL_VIEW
        if threads > 1 and not plan.poses and plan.view_count >= threads * (1 if is_small else _VIEWS_PER_CORE):
            _side_by_side(lambda: self._work(job, world, 1), threads, job.failures)
        else:
            self._work(job, world, threads)

    def _work(self, job: _Job, world: Handle, threads: int) -> None:
        if sum(engine.is_ours() for engine in self._teams.lent.copy().values()) >= _MOST_TEAMS:
            threads = 1
        stock = self._singles if threads == 1 else self._teams
        engine = stock.take(threads, job.plan.isa)
        try:
            stock.lent[id(engine)] = engine
            job.work(engine, world)
        finally:
            stock.lent.pop(id(engine), None)
            stock.idle.append(engine)

    def close(self) -> None:
        """Ends the threads and frees their memory now. A later call would start new ones."""
        self._teams.idle.clear()
        self._singles.idle.clear()

    def __enter__(self) -> Renderer:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return Renderer, tuple(self._keywords.values())


_shared = Renderer()


def render(scene: Scene | Mesh | str | os.PathLike[str] | Any, *, outputs: str | Iterable[str] = ("color",),
           **options: Any) -> Frame:
    return _shared.render(scene, outputs=outputs, **options)


def render_many(scene: Scene | Mesh | str | os.PathLike[str] | Any,
                views: Iterable[Mapping[str, Any]] | str | os.PathLike[str] | None = None, *,
                outputs: str | Iterable[str] = ("color",), **options: Any) -> Frames:
    return _shared.render_many(scene, views, outputs=outputs, **options)


render.__doc__, render_many.__doc__ = Renderer.render.__doc__, Renderer.render_many.__doc__
