"""The handover report."""

from typing import IO

from handover.exchange.core.dataset import Dataset
from handover.exchange.derived.grouping import rooms_by_floor
from handover.reports import facts, listings, tables
from handover.reports.dossier import Dossier
from handover.reports.pdf_book import Bookmark, PdfBook
from portal.progress import Progress, no_progress, stage_progress

_ROOMS_AT_ONCE = 30
_MAX_ATTRIBUTES = 24


def write_report(dossier: Dossier, out: IO[bytes], progress: Progress = no_progress) -> None:
    with PdfBook("Handover report", dossier.project.name, dossier.paper, dossier.today) as book:
        for part in dossier.parts:
            if part["facility"]:
                book.add_page(
                    "facility",
                    dossier.title_with_facility("Facility and location", part),
                    {"groups": facts.facility_facts(part)},
                )
            _add_plans(book, dossier, part)
        book.add_table(listings.contacts_table(dossier.records))
        for number, part in enumerate(dossier.parts):
            share = stage_progress(progress, 0.9 * number / len(dossier.parts), 0.9 * (number + 1) / len(dossier.parts))
            book.add_table(
                tables.asset_register(part),
                dossier.title_with_facility("Asset register", part),
                stage_progress(share, 0, 0.7),
            )
            _add_rooms(book, dossier.title_with_facility("Room data sheets", part), part, stage_progress(share, 0.7, 1))
            for table in (
                tables.warranties_table(part),
                tables.spares_table(part),
                listings.maintenance_table(part["job"]),
                *tables.optional_tables(part),
            ):
                book.add_table(table, dossier.title_with_facility(table.title, part))
        progress(0.9, "Laying out the indexes")
        closing = [
            listings.documents_table(dossier.records["documentlink"]),
            listings.submittals_table(dossier),
            listings.gaps_table(dossier),
        ]
        for table in closing + listings.changes_tables(dossier):
            book.add_table(table)
        book.add_page(
            "acceptance", "Acceptance", {"dossier": dossier, "facts": dossier.cover_facts(Project=dossier.project.name)}
        )
        names = ", ".join(facility.name for facility in dossier.records["facility"][:5])
        book.save(out, {"facts": dossier.cover_facts(Facility=names, Readiness=dossier.readiness_text)})


def _add_plans(book: PdfBook, dossier: Dossier, part: Dataset) -> None:
    plans = facts.draw_floor_plans(part)
    entry = book.begin_section(title := dossier.title_with_facility("Floor plans", part)) if plans else Bookmark("", 0)
    for floor, plan in plans.items():
        entry.below.append(Bookmark(floor.name, len(book.pdf.pages) + 1))
        book.append(book.lay_out_template("plan", title, {"floor": floor.name, "plan": plan}))


def _add_rooms(book: PdfBook, title: str, part: Dataset, progress: Progress) -> None:
    assets, zones = part.grouped_by("component", "spaces"), part.grouped_by("zone", "spaces")
    attributes, finishes = part.grouped_by("attribute", "subject"), part.grouped_by("installation", "spaces")
    entry, done = book.begin_section(title), 0
    if not part["space"]:
        book.append(book.lay_out_template("rooms", title, {"is_first": True}))
    for floor, rooms in rooms_by_floor(part).items():
        name = floor.name if floor else "On no floor"
        if rooms:
            entry.below.append(Bookmark(name, len(book.pdf.pages) + 1))
        for start in range(0, len(rooms), _ROOMS_AT_ONCE):
            progress(done / len(part["space"]), "Laying out the room data sheets")
            sheets = [
                {
                    "name": room.name,
                    "description": "" if room.text("description") == room.name else room.text("description"),
                    "facts": facts.room_facts(room, part, zones[room]),
                    "attributes": (room_attributes := facts.attribute_facts(attributes[room]))[:_MAX_ATTRIBUTES],
                    "more": max(0, len(room_attributes) - _MAX_ATTRIBUTES),
                    "assets": facts.count_by_type(assets[room])
                    + [(each.name, tables.display_value(each, "count")) for each in finishes[room]],
                }
                for room in rooms[start : start + _ROOMS_AT_ONCE]
            ]
            book.append(book.lay_out_template("rooms", title, {"sheets": sheets, "group": name, "is_first": not done}))
            done += len(sheets)
