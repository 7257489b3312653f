"""Progress reporting for long-running work."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done, from 0 to 1, and a description of the current step."""


def no_progress(share: float, step: str) -> None:
    """A progress callback that does nothing."""


def stage_progress(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stage, which maps its 0 to 1 onto `start` to `end` of the overall progress."""
    return lambda share, step: progress(start + share * (end - start), step)
