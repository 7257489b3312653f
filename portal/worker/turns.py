"""Shares one worker's threads out, so that no project and no kind of work can take them all.

Long tasks, short tasks and mail each have their own threads. A project may hold all but one thread of each kind.
Work that gets no turn stays in its table, and the worker's dispatcher wakes it when a thread is free.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.conf import settings


@dataclass(frozen=True)
class _Claim:
    """A request for a thread."""

    kind: str
    """A key of `settings.WORKER_THREADS`."""
    project_id: int | None
    work: object
    """What is to be done. The same work never runs twice at once."""


class _Turns:
    def __init__(self) -> None:
        self.is_enforced = False
        """Only a worker takes turns. A command or a test that calls a task runs it at once."""
        self.freed = threading.Event()
        self.held: list[_Claim] = []
        self.served: dict[int | None, int] = {}
        """For each project, when it last got a turn, counted in turns."""
        self._lock = threading.Lock()

    @contextmanager
    def take(self, claim: _Claim) -> Iterator[bool]:
        """Yield whether it is this claim's turn. If so, the claim holds a thread until the block ends."""
        with self._lock:
            if has_turn := not self.is_enforced or _fits(claim, self.held):
                self.held.append(claim)
                self.served[claim.project_id] = max(self.served.values(), default=0) + 1
        try:
            yield has_turn
        finally:
            if has_turn:
                with self._lock:
                    self.held.remove(claim)
                self.freed.set()

    def choose(self, waiting: dict[int, _Claim]) -> list[int]:
        """The ids of the waiting claims that should start now. The project that has waited longest goes first."""
        with self._lock:
            held, order = (
                list(self.held),
                sorted(waiting, key=lambda pk: (self.served.get(waiting[pk].project_id, 0), pk)),
            )
        chosen = []
        # Each round gives a project at most one thread, so that the others get theirs before its second.
        while True:
            projects_served = set()
            for pk in order:
                if (claim := waiting[pk]).project_id not in projects_served and _fits(claim, held):
                    projects_served.add(claim.project_id)
                    held.append(claim)
                    chosen.append(pk)
            if not projects_served:
                return chosen


def _fits(claim: _Claim, held: list[_Claim]) -> bool:
    threads, busy = settings.WORKER_THREADS[claim.kind], [each for each in held if each.kind == claim.kind]
    own = sum(each.project_id == claim.project_id for each in busy) if claim.project_id else 0
    return len(busy) < threads and own < max(1, threads - 1) and claim not in held


_turns = _Turns()
