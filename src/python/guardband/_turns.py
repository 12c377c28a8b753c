"""Taking turns with meshes. Any number of threads may draw one, but an update needs it alone, as
posing needs a file.

A call claims all of its meshes at once, so there is no order of locks to get wrong, and a scene of
ten thousand meshes costs one lock. Claims are served in the order they came, so nobody starves, and
those that share no mesh never wait for each other.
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

    def disturbs(self, other: _Claim) -> bool:
        return bool(self.changed) and (other.used is None or not self.changed.isdisjoint(other.used))

    def excludes(self, other: _Claim) -> bool:
        return self.disturbs(other) or other.disturbs(self)


_condition = threading.Condition()
_claims: list[_Claim] = []


def _wait_for_turn(claim: _Claim) -> None:
    _claims.append(claim)
    while earlier := [other for other in _claims[: _claims.index(claim)] if claim.excludes(other)]:
        if any(other.thread == claim.thread for other in earlier):
            raise RuntimeError("a mesh cannot be updated from within a call that is using it")
        _condition.wait()


def _withdraw(claim: _Claim) -> None:
    with _condition:
        if claim in _claims:
            _claims.remove(claim)
        _condition.notify_all()


def in_turn(used: Set[int], changed: Set[int], work: Callable[[], Result]) -> Result:
    """Runs `work` when its turn has come. The sets hold the ids of meshes and models."""
    claim = _Claim(used, changed)
    try:
        try:
            with _condition:
                _wait_for_turn(claim)
            return work()
        finally:
            _withdraw(claim)
    except BaseException:
        _withdraw(claim)  # in case Ctrl+C struck the first try
        raise


# A fork counts as drawing every mesh, so that the child gets none that is half updated.
_forks: dict[int, _Claim] = {}


def _before_fork() -> None:
    claim = _forks[threading.get_ident()] = _Claim(None, frozenset())
    with _condition:
        _wait_for_turn(claim)


def _after_fork_in_parent() -> None:
    _withdraw(_forks.pop(threading.get_ident()))


def _after_fork_in_child() -> None:
    global _condition
    _condition = threading.Condition()
    _claims.clear()
    _forks.clear()


os.register_at_fork(before=_before_fork, after_in_parent=_after_fork_in_parent, after_in_child=_after_fork_in_child)
