"""Progress reporting for long-running work, and stopping it."""

from collections.abc import Callable
from contextvars import ContextVar

Progress = Callable[[float, str], None]
"""Called with the fraction done, from 0 to 1, and a description of the current step."""


class _Stopped(BaseException):
    """The running task was cancelled or is out of time. It is not an `Exception`, so that no handler swallows it."""


_stop_check: ContextVar[Callable[[], None]] = ContextVar("stop_check", default=lambda: None)


def _raise_if_stopped() -> None:
    """Reporting progress also checks this. Code that waits or loops with no progress to report calls it itself."""
    _stop_check.get()()


def no_progress(share: float, step: str) -> None:
    """A progress callback that does nothing."""


def stage_progress(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stage, which maps its 0 to 1 onto `start` to `end` of the overall progress."""
    return lambda share, step: progress(start + share * (end - start), step)
