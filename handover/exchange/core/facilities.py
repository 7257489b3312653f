"""Split a project by facility, since most formats hold only one."""

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.tables.values import fold_name
from portal.errors import Refused


def split_by_facility(project: Dataset, name: str = "") -> list[Dataset]:
    """Return a Dataset for each facility, or only for the named one."""
    facilities = [record for record in project["facility"] if not name or fold_name(record.name) == fold_name(name)]
    if name and not facilities:
        raise Refused(
            f"There is no facility “{name}”. The project has: {facility_names(project['facility']) or 'none'}."
        )
    return [project.of_facility(facility) for facility in facilities] or [project]


def single_facility(parts: list[Dataset], holder: str = "A COBie workbook") -> Dataset:
    """Return the one facility that a workbook can hold. Facilities with no records are added to it as bare rows."""
    filled = [part for part in parts if any(r.one("facility") for r in part if r.kind != "site")] or parts[:1]
    if len(filled) > 1:
        names = facility_names([part["facility"][0] for part in filled])
        raise Refused(f"{holder} holds one facility. Name one of: {names}.")
    for part in parts:
        if part is not filled[0]:
            filled[0]["facility"].extend(part["facility"])
            filled[0]["site"].extend(site for site in part["site"] if site.one("facility"))
    return filled[0]


def facility_names(facilities: list[Record]) -> str:
    return ", ".join(f"“{facility.name}”" for facility in facilities)
