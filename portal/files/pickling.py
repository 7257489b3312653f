"""Pickles a parser's result. It may hold a million small dataclasses, for which pickle's own method is slow."""

import copyreg
import dataclasses
import gc
import io
import pickle
import sys
from collections.abc import Callable
from operator import attrgetter
from typing import Any


def _fill(instance: Any, values: tuple[Any, ...]) -> None:
    instance.__init__(*values)


class _Reducers(dict[type, Callable[[Any], Any]]):
    """Writes a plain dataclass with slots as the tuple of its values, without their names."""

    def __missing__(self, cls: type) -> Callable[[Any], Any]:
        if not dataclasses.is_dataclass(cls) or "__slots__" not in vars(cls) or hasattr(cls, "__post_init__"):
            raise KeyError(cls)
        fields = dataclasses.fields(cls)
        if len(fields) < 2 or any(each.kw_only or not each.init for each in fields):
            raise KeyError(cls)
        values_of, arguments, create = attrgetter(*(each.name for each in fields)), (cls,), copyreg.__newobj__  # type: ignore[attr-defined]
        # The instance is made empty and filled afterwards, because its values may refer back to it.
        self[cls] = lambda instance: (create, arguments, values_of(instance), None, None, _fill)
        return self[cls]


def _pickled(result: Any) -> bytes:
    """Call this only in a child process, because it changes settings that all threads share."""
    pickler = pickle.Pickler(out := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = _Reducers(copyreg.dispatch_table)
    # Records refer to each other in chains, which pickle follows by recursion.
    depth = sys.getrecursionlimit()
    sys.setrecursionlimit(10_000)
    gc.disable()
    try:
        pickler.dump(result)
    finally:
        gc.enable()
        sys.setrecursionlimit(depth)
    return out.getvalue()
