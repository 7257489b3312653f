"""Read a model in a child process, so that a parser crash or a huge model cannot take the portal down."""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from handover.exchange.core.dataset import Dataset
from handover.exchange.ifc.options import ModelOptions
from portal.conf.limits import GC_THRESHOLDS
from portal.errors import Refused


def read_model(path: Path, name: str, options: ModelOptions) -> Dataset:
    return run_on_model("read.read_ifc", path, name, options)


def run_on_model(function: str, path: Path, name: str, options: ModelOptions, *more: object) -> Any:
    """Open the model in a child process and call `function(file, findings, name, options, *more)` there.

    `function` is a dotted path, relative to this package.
    """
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        job = pickle.dumps((function, path.resolve(), name, options, more, Path(folder)))
        # The caller needs shapely for the shapes, so import it while the child process works.
        threading.Thread(target=import_module, args=["shapely"]).start()
        try:
            command = [sys.executable, "-P", "-m", __name__]
            done = subprocess.run(command, input=job, capture_output=True, env=environment, timeout=options.seconds)  # noqa: S603
        except subprocess.TimeoutExpired as error:
            raise Refused(f"{name}: was not read within {options.seconds:,} seconds. Export it in parts.") from error
        if done.returncode:
            cause = (
                done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200] or f"status {done.returncode}"
            )
            raise Refused(
                f"{name}: could not be read ({cause}). It is damaged, or needs more than {options.memory_mb:,} MB "
                "of memory."
            )
        result = pickle.loads(Path(folder, "result").read_bytes())  # noqa: S301
    if isinstance(result, str):
        raise Refused(result)
    return result


def _run_child() -> None:
    function, path, name, options, more, folder = pickle.load(sys.stdin.buffer)  # noqa: S301
    with suppress(ImportError, ValueError):
        # Windows has no memory limit to set, and a lower limit may already be in force.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (options.memory_mb << 20,) * 2)
    gc.set_threshold(*GC_THRESHOLDS)
    from handover.exchange.ifc.reading.opening import open_model

    module, _, attribute = f"{__package__}.{function}".rpartition(".")
    try:
        result = getattr(import_module(module), attribute)(*open_model(path, name, folder), name, options, *more)
    except Refused as error:
        result = str(error)
    (folder / "result").write_bytes(pickle.dumps(result))
    # Exit without cleaning up, because freeing a large model is slow and unnecessary.
    os._exit(0)


if __name__ == "__main__":
    _run_child()
