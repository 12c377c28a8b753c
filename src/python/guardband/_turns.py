"""Taking turns with meshes. Any number of threads may draw one, but an update needs it alone, as
posing needs a file.

A call claims all of its meshes at once, so there is no order of locks to get wrong, and a scene of
ten thousand meshes costs one lock. Claims are served in the order they came, so nobody starves, and
those that share no mesh never wait for each other.

Ctrl+C can strike between any two of Python's instructions. So all the waiting is done by `with` on
plain locks, which it cannot leave held, and a claim that it leaves in the queue holds up nobody.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Set
from typing import TypeVar

Result = TypeVar("Result")


class _Claim:
    """`used` of None stands for everything. `changed` is a part of it."""

    def __init__(self, used: Set[int] | None, changed: Set[int]) -> None:
        self.used, self.changed, self.thread = used, changed, threading.get_ident()
        self.lock = threading.Lock()  # held from before it joins the queue until its work is done

    def disturbs(self, other: _Claim) -> bool:
        return bool(self.changed) and (other.used is None or not self.changed.isdisjoint(other.used))

    def excludes(self, other: _Claim) -> bool:
        return self.disturbs(other) or other.disturbs(self)


_queue: list[_Claim] = []  # appending, copying and removing are each atomic


def _wait_for_turn(claim: _Claim) -> None:
    _queue.append(claim)
    queue = _queue[:]
    for other in queue[: queue.index(claim)]:
        if claim.excludes(other) and other.lock.locked():
            if other.thread == claim.thread:
                raise RuntimeError("a mesh cannot be updated from within a call that is using it")
            with other.lock:
                pass


def _leave(claim: _Claim) -> None:
    if claim in _queue:
        _queue.remove(claim)


def in_turn(used: Set[int], changed: Set[int], work: Callable[[], Result]) -> Result:
    """Runs `work` when its turn has come. The sets hold the ids of meshes and models."""
    claim = _Claim(used, changed)
    try:
        with claim.lock:
            _wait_for_turn(claim)
            return work()
    finally:
        _leave(claim)


# A fork counts as drawing every mesh, so that the child gets none that is half updated.
_forks: dict[int, _Claim] = {}


def _before_fork() -> None:
    claim = _forks[threading.get_ident()] = _Claim(None, frozenset())
    claim.lock.acquire()
    _wait_for_turn(claim)


def _after_fork_in_parent() -> None:
    claim = _forks.pop(threading.get_ident())
    claim.lock.release()
    _leave(claim)


def _after_fork_in_child() -> None:
    _queue.clear()
    _forks.clear()


os.register_at_fork(before=_before_fork, after_in_parent=_after_fork_in_parent, after_in_child=_after_fork_in_child)
