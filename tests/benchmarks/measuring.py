import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.support.servers import ROOT, portal_environment

REPEATS = int(os.environ.get("REPEATS", "3"))
REQUESTS = int(os.environ.get("REQUESTS", "20"))


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: int

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes} MB"


def measure(*command, data=None):
    """A whole process. Its memory is the peak of the largest process among it and its children."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as said:
        start, peak = time.perf_counter(), f"{folder}/peak"
        # GNU time starts it, since a child of this process would count our own memory too.
        timed = ["time", "-q", "-f", "%M", "-o", peak, *map(str, command)]
        status = subprocess.call(timed, stdout=said, stderr=said, env=portal_environment(data or folder))
        seconds = time.perf_counter() - start
        said.seek(0)
        text = said.read()
        assert status in (0, 1) and b"Traceback" not in text, text[-2000:]
        return Cost(seconds, int(Path(peak).read_text()) >> 10)


def portal(data, *arguments):
    return measure(sys.executable, ROOT / "manage.py", *arguments, data=data)


def medians(*runs, repeats=REPEATS):
    """They take turns, so that a slow spell of the machine hits all alike."""
    costs = [[run(number) for run in runs] for number in range(repeats)]
    return [sorted(each)[repeats // 2] for each in zip(*costs, strict=True)]


def verdict(is_met):
    return "met" if is_met else "MISSED"


def report(work, ours, other, target):
    print(f"| {work} | {ours} | {other} | {ours.seconds / other.seconds:.2f} | {target} |", flush=True)
