"""Choosing a valid pair of IFC classes for a type and its assets, whatever schema they came from."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import ifcopenshell

from handover.exchange.ifc.writing.output import attribute_defaults

PROXY = "IfcBuildingElementProxy"
_SCHEMAS = ("IFC4", "IFC2X3", "IFC4X3_ADD2")
_PREFERRED = {"IfcFurnishingElement": "IfcFurniture"}
_EXCLUDED_CLASSES = {"IfcFeatureElement", "IfcVirtualElement"}


def classes_for(schema: str, stated: Iterable[str]) -> tuple[str, str]:
    """Return the IFC classes for a type and for its assets, based on the first stated class that IFC knows."""
    return next(filter(None, (_class_pair(schema, name) for name in stated)), (f"{PROXY}Type", PROXY))


@cache
def _class_pair(schema: str, stated: str) -> tuple[str, str] | None:
    stem = re.sub(r"(?i)(type|style|standardcase|elementedcase)$", "", stated.strip())
    stems = [
        name.removesuffix("Type") for s in _SCHEMAS for suffix in ("", "Type") for name in _lineage(s, stem + suffix)
    ]
    if "IfcElement" not in stems or _EXCLUDED_CLASSES & set(stems):
        return None
    stems = stems[: stems.index("IfcElement")]
    kinds = [_PREFERRED.get(name, name) + suffix for name in stems for suffix in ("Type", "Style")]
    kind = next((name for name in kinds if _is_usable(schema, name)), None)
    if not kind:
        return None
    ancestors = [re.sub(r"(Type|Style)$", "", name) for name in _lineage(schema, kind)]
    element = next(
        (name for name in ancestors if _is_usable(schema, name) and "IfcElement" in _lineage(schema, name)), None
    )
    return (kind, element) if element else None


def _lineage(schema: str, name: str) -> Iterator[str]:
    declaration = _declaration(schema, name)
    while declaration:
        yield declaration.name()
        declaration = declaration.supertype()


def _declaration(schema: str, name: str) -> Any:
    try:
        return ifcopenshell.schema_by_name(schema).declaration_by_name(name).as_entity() if name.isascii() else None
    except RuntimeError:
        return None


def _is_usable(schema: str, name: str) -> bool:
    """Whether the class is concrete and requires no value that we would have to invent."""
    if not (declaration := _declaration(schema, name)) or declaration.is_abstract():
        return False
    return {k for k, default in attribute_defaults(schema, name).items() if default is ...} <= {
        "GlobalId",
        "OwnerHistory",
    }
