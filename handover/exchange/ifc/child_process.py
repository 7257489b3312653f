"""Read a model in a child process, so that a parser crash or a huge model cannot take the portal down."""

import sys
import tempfile
import threading
from importlib import import_module
from pathlib import Path
from typing import Any

from handover.exchange.core.dataset import Dataset
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading.opening import open_model
from portal.files.parsing import Budget, run_parser

# In the child: the latest model. Freeing a large one is slow, and its child is killed after the job anyway.
_latest: list[Any] = []


def read_model(path: Path, name: str, options: ModelOptions) -> Dataset:
    return run_on_model("read.read_ifc", path, name, options)


def run_on_model(function: str, path: Path, name: str, options: ModelOptions, *more: object) -> Any:
    """Open the model in a child process and call `function(file, findings, name, options, *more)` there.

    `function` is a dotted path, relative to this package.
    """
    if "shapely" not in sys.modules:
        # The caller needs shapely for the shapes, so import it while the child process works.
        threading.Thread(target=import_module, args=["shapely"]).start()
    budget = Budget(options.seconds, options.memory_mb, "Export it in parts.")
    return run_parser(name, budget, _call_on_model, function, path, name, options, more)


def _call_on_model(function: str, path: Path, name: str, options: ModelOptions, more: tuple[object, ...]) -> Any:
    module, _, attribute = f"{__package__}.{function}".rpartition(".")
    _latest.clear()
    _latest.extend(open_model(path, name, Path(tempfile.gettempdir())))
    return getattr(import_module(module), attribute)(*_latest, name, options, *more)
