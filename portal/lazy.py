"""Deferred imports for libraries that are slow to import and that most commands never use."""

from importlib import import_module
from typing import Any


class _Lazy:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        # The standard library's own lazy loader is not safe between threads before Python 3.12.
        setattr(self, attribute, value := getattr(import_module(self._name), attribute))
        return value


def lazy_import(name: str) -> Any:
    """A module that is imported when it is first used."""
    return _Lazy(name)


shapely = lazy_import("shapely")
