"""Runs every parser of users' files in a child process, within limits on time and memory."""

import logging
import os
import pickle
import re
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from portal.conf.limits import LIMITS
from portal.errors import Refused, Unavailable
from portal.files import parser_child
from portal.files.parser_pool import _POOL, _Child
from portal.files.scratch import _scratch_folder

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)

# The child limits its own processor time. This much later by the clock, it is killed even if it was only waiting.
_GRACE_SECONDS = 20
_START_SECONDS = 60
# A child is not reused after a job that took more than this, because it would keep the memory.
_LARGE_MB, _LARGE_SECONDS = 400, 10
# How Rust, C++, the loader and OpenBLAS report that memory was refused.
_OUT_OF_MEMORY = re.compile(r"(?i)memory allocation|bad_alloc|failed to map segment|cannot allocate memory|MemoryError")
_ENDED_FROM_OUTSIDE = {-getattr(signal, name, signal.SIGTERM) for name in ("SIGTERM", "SIGKILL", "SIGINT", "SIGHUP")}


class OverLimit(Refused):
    """Reading a file took more time or memory than is allowed. Trying it again would end the same way."""

    def __init__(self, message: str, limit: Literal["time", "memory"], why: str) -> None:
        super().__init__(message, limit, why)
        self.limit = limit
        self.why = why
        """Completes the sentence "It ...", for marking the file."""

    def __str__(self) -> str:
        return str(self.args[0])


class ParserFailed(Refused):
    """The parser crashed on a file."""


@dataclass(frozen=True)
class Budget:
    """What one job may use."""

    seconds: int
    memory_mb: int
    advice: str = ""
    """What to do about a file that needs more."""
    patience: float = 10
    """How many seconds a request waits for a free child process."""


def _page_budget(patience: float = 10) -> Budget:
    return Budget(LIMITS.page_seconds, LIMITS.document_memory_mb, patience=patience)


def _document_budget() -> Budget:
    return Budget(LIMITS.document_seconds, LIMITS.document_memory_mb)


def _request_budget() -> Budget:
    """For a file that is read while a person waits for the page."""
    return Budget(LIMITS.request_seconds, LIMITS.document_memory_mb, "Send a smaller file.")


def _workbook_budget() -> Budget:
    """For workbooks, and for zips."""
    return Budget(LIMITS.workbook_seconds, LIMITS.workbook_memory_mb, "Split it into smaller files.")


def run_parser(name: str, budget: Budget, function: Callable[..., _Result], *arguments: Any) -> _Result:
    """Call `function(*arguments)` in a child process, and return its result. `name` is the file's name in messages.

    The function must be at the top level of a module that needs no Django, and its arguments and result must pickle.
    Its `Refused` is raised here, and its temporary files are removed. Inside a child, it is simply called.
    """
    if parser_child._is_child:
        return function(*arguments)
    if budget.seconds <= 0:
        # The child's timer counts in clock ticks, so a quick job would sometimes beat it.
        raise _error_for(name, budget, "time", "")
    directory = ""
    with suppress(OSError):
        directory = os.getcwd()  # noqa: PTH109
    try:
        with (
            _POOL.turn(name, budget.patience),
            _scratch_folder() as folder,
            _POOL.child(budget.memory_mb) as child,
        ):
            job = function, arguments, budget.seconds, budget.memory_mb, vars(LIMITS), directory, str(folder)
            ending, result = _exchange(child, pickle.dumps(job), budget)
    except OSError as error:
        ending, result = "unavailable", error.strerror
    if ending == "done":
        return result
    raise result if ending == "refused" else _error_for(name, budget, ending, result)


def _exchange(child: _Child, job: bytes, budget: Budget) -> tuple[str, Any]:
    """Have the child do the job. Return how it ended, and the result or the cause."""
    child.send(job)
    if not _has_started(child):
        _log.error("A parser could not start:\n%s", child.last_output())
        return "unavailable", "its reader could not start"
    started_at = time.monotonic()
    deadline = started_at + budget.seconds + _GRACE_SECONDS
    try:
        if not ((report := child.receive(deadline)) and (result := child.receive(deadline + _GRACE_SECONDS))):
            return _cause_of_death(child)
    except TimeoutError:
        return "time", ""
    ending, child.size_mb, peak_mb = pickle.loads(report)  # noqa: S301
    is_small = peak_mb < _LARGE_MB and time.monotonic() - started_at < _LARGE_SECONDS
    child.is_reusable = is_small and ending in ("done", "refused")
    return ending, pickle.loads(result)  # noqa: S301


def _has_started(child: _Child) -> bool:
    try:
        return child.receive(time.monotonic() + _START_SECONDS) is not None
    except TimeoutError:
        return False


def _cause_of_death(child: _Child) -> tuple[str, str]:
    status = child.process.wait()
    if hasattr(signal, "SIGPROF") and status == -signal.SIGPROF:
        return "time", ""
    if status in _ENDED_FROM_OUTSIDE:
        return "unavailable", "its reader was stopped by the system"
    return "failed", f"{child.last_output()}\nstatus {status}"


def _error_for(name: str, budget: Budget, ending: str, cause: str) -> Refused:
    if ending == "unavailable":
        return Unavailable(f"{name}: could not be read just now ({cause}). Try again later.")
    seconds = "1 second" if budget.seconds == 1 else f"{budget.seconds:,} seconds"
    memory = f"needs more than {budget.memory_mb:,} MB of memory"
    if ending == "time":
        message = f"{name}: was not read within {seconds}. {budget.advice}"
        return OverLimit(message.strip(), "time", f"takes more than {seconds} to read")
    if ending == "memory" or _OUT_OF_MEMORY.search(cause[-500:]):
        return OverLimit(f"{name}: {memory} to read. {budget.advice}".strip(), "memory", f"{memory} to read")
    _log.warning("A parser failed on %r:\n%s", name, cause)
    last_line = cause.strip().rpartition("\n")[2][:200]
    return ParserFailed(f"{name}: could not be read ({last_line}). It is damaged, or {memory}.")
