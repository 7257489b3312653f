"""Whose georeference holds when a file joins a project."""

import re
from dataclasses import asdict, replace

from handover.exchange.dataset import Dataset, Record
from handover.exchange.site.georeference import Georeference, georeference_of
from handover.exchange.tables.values import fold

_SPELLINGS = ("source", "map_unit", "middle_x", "middle_y")
_PLACEHOLDER_NAME = re.compile(r"(default)? ?(site)? ?(name)?|surface:\d+")


def settle_sites(incoming: Dataset, existing: Dataset, source: str) -> None:
    """A map conversion replaces a placeholder. After that only its own source's revisions change it."""
    held = {fold(site.name): site for site in existing["site"] if not site.withdrawn}
    for site in incoming["site"]:
        if not (theirs := georeference_of(site)):
            continue
        before = held.get(fold(site.name)) if incoming.has_facilities else next(iter(held.values()), None)
        ours = georeference_of(before)
        site.values["geo_reference"] = replace(theirs, source=source).as_text()
        if not ours or (theirs.has_map and not ours.has_map):
            site.decisive = ("geo_reference", *(_identity(before, site) if theirs.has_map else ()))
        elif ours.source == source and theirs.has_map == ours.has_map and _is_revised(ours, theirs):
            site.decisive = ("geo_reference",)
        else:
            del site.values["geo_reference"]
            if differences := ours.differences(theirs):
                message = f"The file's georeference is not the project's, which stays: {', '.join(differences)}."
                incoming.find("warning", "georeference-differs", message, site)


def _is_revised(ours: Georeference, theirs: Georeference) -> bool:
    """Our own export states more than it was given, such as true north, and that is no change."""
    stated = [name for name, value in asdict(ours).items() if value not in (None, "") and name not in _SPELLINGS]
    return bool(ours.differences(theirs)) or any(getattr(ours, name) != getattr(theirs, name) for name in stated)


def _identity(before: Record | None, site: Record) -> tuple[str, ...]:
    """The fields that a named site takes over from one that has only a template's name."""
    if before and _is_placeholder(before) and not _is_placeholder(site):
        return "name", "description", "ext_identifier"
    return ()


def _is_placeholder(site: Record) -> bool:
    return bool(_PLACEHOLDER_NAME.fullmatch(fold(site.text("name"))))
