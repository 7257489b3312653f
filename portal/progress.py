"""How long work says where it is."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and what is being done."""


def silent(share: float, step: str) -> None:
    """For callers with nobody to tell."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """Progress for one stretch of a longer piece of work."""
    return lambda share, step: progress(start + share * (end - start), step)
