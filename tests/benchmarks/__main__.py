"""Prints the table of docs/benchmarks.md. With arguments, only those parts."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import inputs
from tests.benchmarks.measuring import Cost, measure, medians, portal, report, verdict
from tests.support.files import SHARED, workbook
from tests.support.servers import ROOT, portal_environment

CLINIC, OFFICE = SHARED / "data/cobie/clinic-handover.xlsx", SHARED / "data/ifc/office-a.ifc"
PEER = os.environ.get("PEER_PYTHON", ROOT / ".venv/peer/bin/python")
COPY_AND_HASH = """
import hashlib, pathlib, sys
with open(sys.argv[2], "wb") as out:
    for path in pathlib.Path(sys.argv[1]).iterdir():
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                digest.update(chunk)
                out.write(chunk)
"""


def models(folder):
    inputs.tall_model(OFFICE, tall := folder / "tall.ifc", 10)
    for name, path, options in [("Office A", OFFICE, {}), ("ten Office As", tall, {"repeats": 1})]:
        costs = medians(
            lambda _, path=path: portal(folder, "convert", path, folder / "ours.xlsx"),
            lambda _, path=path: measure(
                PEER, "-m", "ifcfm", "-p", "cobie24", "-i", path, "-s", folder / "peer.xlsx", "-f", "xlsx"
            ),
            **options,
        )
        report(f"`convert` {name}, against ifcfm", *costs, "0.5, in less memory")


def steps(folder, path, slug):
    return {
        "`import_file`": lambda n: portal(folder, "import_file", f"{slug}{n or ''}", path, "--create"),
        "`import_file` again": lambda _: portal(folder, "import_file", slug, path),
        "`export_project cobie`": lambda _: portal(folder, "export_project", slug, "cobie", folder / "out.xlsx"),
        "`check_file`": lambda _: portal(folder, "check_file", path, "--stage", "construction"),
    }


def clinic(folder):
    portal(folder, "migrate")
    one = steps(folder, CLINIC, "one")
    loading = f"import openpyxl; openpyxl.load_workbook({str(CLINIC)!r})"
    load, *costs = medians(lambda _: measure(sys.executable, "-c", loading), *one.values())
    for name, cost, target in zip(one, costs, ["1", "", "1", "0.5"], strict=True):
        report(f"{name}, Clinic, against openpyxl's load", cost, load, target)
    return costs


def run_in_portal(module, folder):
    """Run a module of ours as the portal, on the data in this folder."""
    environment = portal_environment(folder, DJANGO_SETTINGS_MODULE="portal.settings")
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{module}", folder], env=environment, check=True)


def hospital(folder):
    costs = clinic(folder)
    inputs.many_workbooks(CLINIC, large := folder / "ten.xlsx", 10)
    for (name, run), one in zip(steps(folder, large, "ten").items(), costs, strict=True):
        report(f"{name}, ten Clinics, against one", run(0), one, "12, under 1 GB")
    run_in_portal("pages", folder)


def reimport(folder):
    portal(folder, "migrate")
    inputs.many_workbooks(CLINIC, large := folder / "ten.xlsx", count := int(os.environ.get("CLINICS", "10")))
    first, again = portal(folder, "import_file", "ten", large, "--create"), portal(folder, "import_file", "ten", large)
    target = f"1: {verdict(again.seconds <= first.seconds)}"
    report(f"`import_file` again, {count} Clinics, against the first time", again, first, target)


def crowded(folder):
    portal(folder, "migrate")
    run_in_portal("crowded", folder)


def unpacking(folder):
    portal(folder, "migrate")
    run_in_portal("unpacking", folder)


def package(folder):
    """The same project with documents of one byte tells what the reports take."""
    rows = [{"Name": f"Scan {n}", "SheetName": "Facility", "RowName": "Depot", "File": f"{n}.bin"} for n in range(100)]
    (book := folder / "in.xlsx").write_bytes(workbook(Facility=[{"Name": "Depot"}], Document=rows))
    block = os.urandom(21_474_837)
    for slug, content in [("small", b""), ("large", block)]:
        (folder / slug).mkdir()
        for number in range(len(rows)):
            (folder / slug / f"{number}.bin").write_bytes(bytes([number]) + content)
        portal(folder, "import_file", slug, book, "--create", "--documents", folder / slug)

    def after_sync(run):
        (folder / "out").unlink(missing_ok=True)
        os.sync()
        return run()

    large, small, copy = medians(
        lambda _: after_sync(lambda: portal(folder, "export_project", "large", "package", folder / "out")),
        lambda _: after_sync(lambda: portal(folder, "export_project", "small", "package", folder / "out")),
        lambda _: after_sync(lambda: measure(sys.executable, "-c", COPY_AND_HASH, folder / "large", folder / "out")),
    )
    packing = Cost(large.seconds - small.seconds, large.megabytes)
    report("a package's 2 GB of documents, against copying and hashing", packing, copy, "1.5, under 400 MB")


def load(folder):
    subprocess.run([sys.executable, "-m", "tests.benchmarks.load", folder], check=True)


PARTS = {part.__name__: part for part in (models, hospital, reimport, crowded, package, load)}
PARTS |= {"zip": unpacking, "clinic": clinic}

if __name__ == "__main__":
    print("| Work | Ours | The other | Ratio | Target |\n|---|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or list(PARTS)[:-1]:
        with tempfile.TemporaryDirectory(prefix="portal-bench-") as scratch:
            PARTS[name](Path(scratch))
