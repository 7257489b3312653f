"""Decide whether the file's or the project's georeference wins in an import."""

import re
from dataclasses import asdict, replace

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.site.georeference import Georeference, georeference_of
from handover.exchange.tables.values import fold_name

_IGNORED_FIELDS = ("source", "map_unit", "middle_x", "middle_y")
_PLACEHOLDER_NAME = re.compile(r"(default)? ?(site)? ?(name)?|surface:\d+")


def choose_georeferences(incoming: Dataset, existing: Dataset, source: str) -> None:
    """Choose each site's georeference.

    A map conversion replaces a georeference that has none. After that, only a revision of the same source changes it.
    """
    existing_sites = {fold_name(site.name): site for site in existing["site"] if not site.withdrawn}
    for site in incoming["site"]:
        if not (theirs := georeference_of(site)):
            continue
        before = (
            existing_sites.get(fold_name(site.name))
            if incoming.has_facilities
            else next(iter(existing_sites.values()), None)
        )
        ours = georeference_of(before)
        site.values["geo_reference"] = replace(theirs, source=source).as_text()
        if not ours or (theirs.has_map_conversion and not ours.has_map_conversion):
            site.decisive = ("geo_reference", *(_identity_fields(before, site) if theirs.has_map_conversion else ()))
        elif (
            ours.source == source and theirs.has_map_conversion == ours.has_map_conversion and _is_revised(ours, theirs)
        ):
            site.decisive = ("geo_reference",)
        else:
            del site.values["geo_reference"]
            if differences := ours.differences(theirs):
                message = f"The project's georeference was kept. The file's differs: {', '.join(differences)}."
                incoming.add_finding("warning", "georeference-differs", message, site)


def _is_revised(ours: Georeference, theirs: Georeference) -> bool:
    """Whether the file changes the georeference. Values that our own export adds, such as true north, do not count."""
    stated = [name for name, value in asdict(ours).items() if value not in (None, "") and name not in _IGNORED_FIELDS]
    return bool(ours.differences(theirs)) or any(getattr(ours, name) != getattr(theirs, name) for name in stated)


def _identity_fields(before: Record | None, site: Record) -> tuple[str, ...]:
    """Return the fields that a properly named site overwrites in a site that has only a template's name."""
    if before and _is_placeholder(before) and not _is_placeholder(site):
        return "name", "description", "ext_identifier"
    return ()


def _is_placeholder(site: Record) -> bool:
    return bool(_PLACEHOLDER_NAME.fullmatch(fold_name(site.text("name"))))
