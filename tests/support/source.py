"""The project's own source, for tests of its shape."""

import ast
from functools import cache

from tests.support.servers import ROOT

PACKAGES = ("portal", "documents", "handover")


@cache
def source_trees(packages=PACKAGES):
    """Each module's dotted name and syntax tree."""
    return [
        (".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"), ast.parse(path.read_text()))
        for package in packages
        for path in sorted((ROOT / package).rglob("*.py"))
    ]
