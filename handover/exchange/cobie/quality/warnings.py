"""Warnings about problems that the reference checker does not catch."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from handover.exchange.cobie.columns import SHEETS, ColumnRole
from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.cobie.quality.errors import TIMESTAMP, date_fault, is_unknown, quoted, split_names
from handover.exchange.cobie.quality.rules import rules_for_stage
from handover.exchange.cobie.quality.workbook import TextWorkbook
from handover.exchange.core.classification_codes import is_listed, list_entry_key
from handover.exchange.core.dataset import Finding
from handover.exchange.core.units import factor_between
from handover.exchange.tables.values import day_comes_first, parse_timestamp

# Plausible ranges, in metres or square metres. A size of zero counts as unknown.
_SIZES = {
    ("Floor", "Height"): (0.5, 100),
    ("Floor", "Elevation"): (0, 5000),
    ("Space", "UsableHeight"): (0.1, 100),
    **dict.fromkeys([("Space", "GrossArea"), ("Space", "NetArea")], (0.02, 200_000)),
    **{("Type", f"Nominal{side}"): (0.0005, 150) for side in ("Length", "Width", "Height")},
}
_YEARS_AHEAD = 10


def find_warnings(book: TextWorkbook, today: date) -> list[Finding]:
    checks = {
        "key-case": _near_duplicate_keys(book),
        "outside-pick-list": _unlisted_values(book),
        "impossible-date": _implausible_dates(book, today),
        "size-and-unit": _implausible_sizes(book),
        "repeated-space": _repeated_spaces(book),
        "unused-resource": _unused_resources(book),
    }
    found = [
        Finding("warning", rule, message, sheet, book.pages[sheet].numbers[at], header)
        for rule, faults in checks.items()
        for sheet, header, at, message in faults
    ]
    for sheet in SHEETS:
        page = book.pages[sheet.name]
        for header in [
            column.header for column in sheet.columns if page.numbers and column.header not in page.positions
        ]:
            found.append(Finding("warning", "missing-column", "This column is missing.", sheet.name, None, header))
    return found


_Faults = Iterator[tuple[str, str, int, str]]
"""Sheet, header, row index and message."""


def _near_duplicate_keys(book: TextWorkbook) -> _Faults:
    for rule in rules_for_stage("design"):
        page, exact = book.pages[rule.sheet], set()
        first: dict[tuple[str, ...], int] = {}
        for at, key in enumerate(zip(*(page[h] for h in rule.target), strict=True) if rule.test == "Unique" else ()):
            if (earlier := first.setdefault(tuple(map(book.fold, key)), at)) != at and key not in exact:
                yield (
                    rule.sheet,
                    rule.column,
                    at,
                    f"This row's key differs from row {page.numbers[earlier]}'s only in case or spacing.",
                )
            exact.add(key)


def _unlisted_values(book: TextWorkbook) -> _Faults:
    for sheet in SHEETS:
        for column in sheet.columns:
            name, cells = column.pick_list, book.pages[sheet.name][column.header]
            entries = [e for e in book.lists.get(name, ()) if not is_unknown(e)] or PICK_LISTS.get(name)
            if entries and cells and column.field and column.role is not ColumnRole.EXTERNAL:
                keys = {list_entry_key(name, entry) for entry in entries}
                wrong = {text for text in set(cells) if not is_unknown(text) and not is_listed(name, text, keys)}
                for at, text in enumerate(cells if wrong else ()):
                    if text in wrong:
                        yield sheet.name, column.header, at, f"{quoted(text)} is not in the list {name}."


def _implausible_dates(book: TextWorkbook, today: date) -> _Faults:
    days: dict[str, list[date | None]] = {}
    columns = [(sheet.name, "CreatedOn") for sheet in SHEETS]
    for sheet, header in [*columns, ("Component", "InstallationDate"), ("Component", "WarrantyStartDate")]:
        cells = book.pages[sheet][header]
        order = day_comes_first(set(cells))
        known = {text: _parse_day(text, order) for text in set(cells) if not is_unknown(text)}
        days[header] = [known.get(text) for text in cells]
        last_year = today.year + (1 if header == "CreatedOn" else _YEARS_AHEAD)
        for at, (text, day) in enumerate(zip(cells, days[header], strict=True)):
            if day and not 1900 < day.year <= last_year:
                yield sheet, header, at, f"{quoted(text)} is not a plausible date."
            elif (
                not day
                and text in known
                and (header != "CreatedOn" or TIMESTAMP.fullmatch(text) or not date_fault(text))
            ):
                yield sheet, header, at, date_fault(text) or f"{quoted(text)} could be day/month or month/day."
    for at, (installed, start) in enumerate(zip(days["InstallationDate"], days["WarrantyStartDate"], strict=True)):
        if installed and start and start.year > 1900 and start < installed:
            yield "Component", "WarrantyStartDate", at, "The warranty starts before the asset was installed."


def _parse_day(text: str, day_first: bool | None) -> date | None:
    with suppress(ValueError):
        return parse_timestamp(text, day_first).date()
    return None


def _implausible_sizes(book: TextWorkbook) -> _Faults:
    facility = book.pages["Facility"]
    for (sheet, header), (least, most) in _SIZES.items() if facility.numbers else ():
        is_area = header.endswith("Area")
        unit = facility["AreaUnits" if is_area else "LinearUnits"][0]
        if factor := factor_between(unit, "squaremeters" if is_area else "meters"):
            for at, text in enumerate(book.pages[sheet][header]):
                if (size := abs(_parse_size(text)) * factor) and not least <= size <= most:
                    yield (
                        sheet,
                        header,
                        at,
                        f"{text} {unit} is {size:,.6g} {'m²' if is_area else 'm'}. Is it in another unit?",
                    )


def _parse_size(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    return 0


def _repeated_spaces(book: TextWorkbook) -> _Faults:
    names = set(map(book.fold, book.pages["Space"]["Name"]))
    for at, text in enumerate(book.pages["Component"]["Space"]):
        if "," in text and len(found := split_names(text, names, book.fold)[0]) > len(set(found)):
            yield "Component", "Space", at, f"{quoted(text)} lists the same space twice."


def _unused_resources(book: TextWorkbook) -> _Faults:
    cells = book.pages["Resource"]["Name"]
    names = set(map(book.fold, cells))
    used = {name for text in set(book.pages["Job"]["ResourceNames"]) for name in split_names(text, names, book.fold)[0]}
    yield from (
        ("Resource", "Name", at, f"No job uses {quoted(t)}.") for at, t in enumerate(cells) if book.fold(t) not in used
    )
