"""Reading a model in a child process, so that neither a crash in the parser nor a huge model takes the portal down."""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from handover.exchange.dataset import Dataset
from handover.exchange.ifc.options import ModelOptions
from portal.errors import Refused


def read_model(path: Path, name: str, options: ModelOptions) -> Dataset:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        job = pickle.dumps((path.resolve(), name, options, Path(folder)))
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
                f"{name}: could not be read ({cause}). It is damaged, or needs more than {options.memory_mb:,} MB."
            )
        result: Dataset | str = pickle.loads(Path(folder, "result").read_bytes())  # noqa: S301
    if isinstance(result, str):
        raise Refused(result)
    return result


def _work() -> None:
    path, name, options, folder = pickle.load(sys.stdin.buffer)  # noqa: S301
    with suppress(ImportError, ValueError):
        # Windows has no such limit, and a lower one may be in force already.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (options.memory_mb << 20,) * 2)
    from handover.exchange.ifc.opening import open_model
    from handover.exchange.ifc.read import read_ifc

    result: Dataset | str
    try:
        result = read_ifc(*open_model(path, name, folder), name, options)
    except Refused as error:
        result = str(error)
    (folder / "result").write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    _work()
