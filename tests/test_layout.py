"""The shape of the source: its folders, its dependencies, and the table of released names."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import Counter
from importlib import import_module
from importlib.metadata import packages_distributions
from operator import attrgetter
from unittest import mock

from portal._renamed import _TABLE
from tests.support.servers import ROOT, portal_environment
from tests.support.source import PACKAGES, source_trees


def imports(packages=PACKAGES):
    """Each import, as (the importing module, the imported module, the imported name)."""
    for module, tree in source_trees(packages):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((module, each.name, "") for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((module, node.module, each.name) for each in node.names)


def look_up(entry):
    module, _, name = entry.partition(":")
    return attrgetter(name)(import_module(module)) if name else import_module(module)


def test_no_folder_has_more_than_fifteen_modules():
    folders = Counter(path.parent for package in PACKAGES for path in (ROOT / package).rglob("[!_]*.py"))
    assert {folder: count for folder, count in folders.items() if count > 15 and folder.name != "migrations"} == {}


def test_services_forms_and_views_have_the_same_subjects():
    services, forms, views = (
        {path.parent.name for path in (ROOT / "handover" / layer).glob("*/__init__.py")}
        for layer in ("services", "forms", "views")
    )
    assert services == forms == views and "submittals" in services


def test_every_imported_library_is_declared():
    def normal(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    declared = set(map(normal, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]))
    libraries = {name.partition(".")[0] for _, name, _ in imports()} - {*PACKAGES, *sys.stdlib_module_names}
    providers = packages_distributions()
    assert [name for name in libraries if declared.isdisjoint(map(normal, providers[name]))] == []


def test_every_old_name_leads_to_todays():
    for old, new in _TABLE.items():
        if ":" in old:
            assert look_up(old) == look_up(new), old
            continue
        for name, value in vars(look_up(new)).items():
            if not name.startswith("__") and f"{old}:{name}" not in _TABLE and not isinstance(value, type(sys)):
                assert look_up(f"{old}:{name}") is value, (old, name)


def test_our_own_code_imports_only_todays_names():
    def is_old_module(name):
        return name in _TABLE and not (ROOT / name.replace(".", "/")).is_dir()

    def is_old(module, name):
        if module in _TABLE:
            return not (ROOT / module.replace(".", "/") / f"{name}.py").exists()
        return f"{module}:{name}" in _TABLE or is_old_module(f"{module}.{name}")

    assert [each for each in imports((*PACKAGES, "tests")) if is_old(*each[1:])] == []


def test_a_patch_of_an_old_name_reaches_todays_code():
    from handover.exchange.merging import relinking

    real = relinking.relink_references
    with mock.patch("handover.exchange.healing.heal") as patched:
        assert relinking.relink_references is patched
    assert relinking.relink_references is real


def test_a_program_written_against_the_first_release_runs_without_django(tmp_path):
    program = """
import pickle, sys
from handover.exchange import dataset
from handover.exchange.classification import Table, read_classification
from handover.exchange.healing import *
import handover.exchange.tables.values

records = dataset.Dataset()
records.find("note", "trial", "It works.")
assert pickle.loads(b"chandover.exchange.dataset\\nDataset\\n.") is type(records)
assert callable(heal) and "django" not in sys.modules
print(records.outcome.findings[0].message, handover.exchange.tables.values.squeeze("AHU-1"))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, env=portal_environment(tmp_path), capture_output=True, text=True
    )
    assert done.stdout == "It works. ahu1\n", done.stderr
