"""Keeps the names of earlier releases working after modules, classes and functions were moved or renamed.

Each line of `renamed.tsv` has an old name and today's, as `module`, `module:name` or `module:Class.method`.
The import hook here serves that table. The project's own code uses only today's names.
"""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = dict(line.split("\t") for line in Path(__file__).with_name("renamed.tsv").read_text("utf-8").splitlines())
# The modules that had a name which has changed, and the old method names of each of today's modules.
_OLD_MODULES = {old.partition(":")[0] for old in _TABLE}
_OLD_METHODS: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
for _old, _new in _TABLE.items():
    _module, _, _name = _new.partition(":")
    if "." in _name:
        _class, _method = _name.split(".")
        _OLD_METHODS[_module].append((_class, _old.rpartition(".")[2], _method))


def _old_paths(module: str, name: str) -> list[str]:
    """The dotted paths that one of today's functions had in earlier releases."""
    renamed = [old.replace(":", ".") for old, new in _TABLE.items() if new == f"{module}:{name}"]
    return renamed + [f"{old}.{name}" for old, new in _TABLE.items() if new == module]


def _locate(old_module: str, name: str) -> tuple[ModuleType, str]:
    """The module that has one of an old module's names today, and what it is called there."""
    if new := _TABLE.get(f"{old_module}:{name}"):
        module, name = new.split(":")
        return import_module(module), name
    if old_module in _TABLE and not _is_special(name) and not _is_submodule(old_module, name):
        return import_module(_TABLE[old_module]), name
    raise AttributeError(f"module {old_module!r} has no attribute {name!r}")


def _is_special(name: str) -> bool:
    return name.startswith("__")


def _is_submodule(package: str, name: str) -> bool:
    """Some old modules gave their name to a package. Python asks a package for a submodule before it imports it."""
    folders = vars(sys.modules[package]).get("__path__")
    return bool(folders and PathFinder.find_spec(f"{package}.{name}", folders))


def _get(old_module: str, name: str) -> Any:
    if name == "__all__":
        # For `from old_module import *`.
        today = vars(import_module(_TABLE.get(old_module, old_module)))
        changed = [old.partition(":")[2] for old in _TABLE if old.startswith(f"{old_module}:")]
        return [each for each in (*today, *changed) if not each.startswith("_") and "." not in each]
    return getattr(*_locate(old_module, name))


class _MovedModule(ModuleType):
    """Stands in for a module that has moved. Setting a name, as a test's patch does, reaches the real module."""

    def __getattr__(self, name: str) -> Any:
        return _get(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if _is_special(name):
            super().__setattr__(name, value)
        else:
            setattr(*_locate(self.__name__, name), value)

    def __delattr__(self, name: str) -> None:
        delattr(*_locate(self.__name__, name))

    def __dir__(self) -> list[str]:
        return self.__all__


class _OldMethod:
    """Looks the new name up on each use, so that a subclass's own version is found."""

    def __init__(self, new_name: str) -> None:
        self.new_name = new_name

    def __get__(self, instance: Any, owner: type) -> Any:
        return getattr(owner if instance is None else instance, self.new_name)


class _LoaderWithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if module.__name__ in _OLD_MODULES:
            vars(module)["__getattr__"] = partial(_get, module.__name__)
        for class_name, old, new in _OLD_METHODS.get(module.__name__, ()):
            setattr(getattr(module, class_name), old, _OldMethod(new))


class _Hook:
    """Both the finder of every module that the table mentions, and the loader of those that have no file any more."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES and name not in _OLD_METHODS:
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _LoaderWithOldNames(name, spec.origin)
            return spec
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        # Some modules are imported only for what they register.
        import_module(_TABLE[module.__name__])


sys.meta_path.insert(0, _Hook())
