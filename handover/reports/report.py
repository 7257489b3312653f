"""The handover report."""

from typing import IO

from handover.exchange.dataset import Dataset
from handover.exchange.groups import rooms_by_floor
from handover.reports import facts, listings, tables
from handover.reports.book import Book, Entry
from handover.reports.dossier import Dossier
from portal.progress import Progress, silent, within

_ROOMS_AT_ONCE = 30
_MAX_ATTRIBUTES = 24


def write_report(dossier: Dossier, out: IO[bytes], progress: Progress = silent) -> None:
    with Book("Handover report", dossier.project.name, dossier.paper, dossier.today) as book:
        for part in dossier.parts:
            if part["facility"]:
                book.add_page(
                    "facility", dossier.titled("Facility and location", part), {"groups": facts.of_facility(part)}
                )
            _add_plans(book, dossier, part)
        book.add_table(listings.contacts(dossier.records))
        for number, part in enumerate(dossier.parts):
            share = within(progress, 0.9 * number / len(dossier.parts), 0.9 * (number + 1) / len(dossier.parts))
            book.add_table(tables.asset_register(part), dossier.titled("Asset register", part), within(share, 0, 0.7))
            _add_rooms(book, dossier.titled("Room data sheets", part), part, within(share, 0.7, 1))
            for table in (
                tables.warranties(part),
                tables.spares(part),
                listings.maintenance(part["job"]),
                *tables.further_tables(part),
            ):
                book.add_table(table, dossier.titled(table.title, part))
        progress(0.9, "Laying out the indexes")
        closing = [
            listings.documents(dossier.records["documentlink"]),
            listings.submittals(dossier),
            listings.gaps(dossier),
        ]
        for table in closing + listings.changes(dossier):
            book.add_table(table)
        book.add_page(
            "acceptance", "Acceptance", {"dossier": dossier, "facts": dossier.cover(Project=dossier.project.name)}
        )
        names = ", ".join(facility.name for facility in dossier.records["facility"][:5])
        book.save(out, {"facts": dossier.cover(Facility=names, Readiness=dossier.readiness_text)})


def _add_plans(book: Book, dossier: Dossier, part: Dataset) -> None:
    plans = facts.plans_of_floors(part)
    entry = book.begin(title := dossier.titled("Floor plans", part)) if plans else Entry("", 0)
    for floor, plan in plans.items():
        entry.below.append(Entry(floor.name, len(book.pdf.pages) + 1))
        book.append(book.set("plan", title, {"floor": floor.name, "plan": plan}))


def _add_rooms(book: Book, title: str, part: Dataset, progress: Progress) -> None:
    assets, zones = part.grouped("component", "spaces"), part.grouped("zone", "spaces")
    attributes, finishes = part.grouped("attribute", "subject"), part.grouped("installation", "spaces")
    entry, done = book.begin(title), 0
    if not part["space"]:
        book.append(book.set("rooms", title, {"is_first": True}))
    for floor, rooms in rooms_by_floor(part).items():
        name = floor.name if floor else "On no floor"
        if rooms:
            entry.below.append(Entry(name, len(book.pdf.pages) + 1))
        for start in range(0, len(rooms), _ROOMS_AT_ONCE):
            progress(done / len(part["space"]), "Laying out the room data sheets")
            sheets = [
                {
                    "name": room.name,
                    "description": "" if room.text("description") == room.name else room.text("description"),
                    "facts": facts.of_room(room, part, zones[room]),
                    "attributes": (room_attributes := facts.attributes(attributes[room]))[:_MAX_ATTRIBUTES],
                    "more": max(0, len(room_attributes) - _MAX_ATTRIBUTES),
                    "assets": facts.counted_by_type(assets[room])
                    + [(each.name, tables.said(each, "count")) for each in finishes[room]],
                }
                for room in rooms[start : start + _ROOMS_AT_ONCE]
            ]
            book.append(book.set("rooms", title, {"sheets": sheets, "group": name, "is_first": not done}))
            done += len(sheets)
