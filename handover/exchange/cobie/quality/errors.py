"""Runs the reference checker's rules."""

import math
import re
from collections.abc import Callable, Iterator
from functools import cache

from handover.exchange.cobie.columns import SHEETS
from handover.exchange.cobie.quality.rules import UNCHECKED_SHEETS, QualityRule, rules_for_stage
from handover.exchange.cobie.quality.workbook import TextSheet, TextWorkbook
from handover.exchange.core.dataset import Finding
from handover.exchange.tables.values import UNKNOWN, parse_timestamp

_EMAIL_ADDRESS = re.compile(r"[^@\s,;]+@[^@\s,;.]+(\.[^@\s,;.]+)+")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d{2,}(\.\d+)?(Z|[+-]\d\d:\d\d)?", re.ASCII)
_DOOR_OR_WINDOW = re.compile(r"(?i)(?<!out)(?<!in)door|window|skylight|^-20000(14|23)$")
_VIA = {(sheet.name, column.header): column.via or "SheetName" for sheet in SHEETS for column in sheet.columns}
_WHOLE_KEYS = {"Job": ("Name", "TypeName", "TaskNumber"), "Document": ("Name", "Stage", "SheetName", "RowName")}

Faults = Iterator[tuple[int | None, str]]
"""A row's index in its sheet, and a message."""


def is_unknown(text: str) -> bool:
    return text.lower() in ("", UNKNOWN)


def quoted(text: str) -> str:
    return f"“{text[:80]}”" if text else "An empty cell"


def _number_fault(text: str, *, may_be_negative: bool) -> str:
    if text.lower() == UNKNOWN:
        return ""
    if not (_NUMBER.fullmatch(text) and math.isfinite(float(text))):
        return f"{quoted(text)} is not a number or n/a."
    return "" if may_be_negative or float(text) >= 0 else f"{quoted(text)} is below 0."


def date_fault(text: str) -> str:
    try:
        parse_timestamp(text, day_first=True)
    except ValueError as error:
        return f"{quoted(text)} {error}."
    return ""


_CELL_TESTS: dict[str, Callable[[str], str]] = {
    "NotNull": lambda text: "A required value is missing." if is_unknown(text) else "",
    "NotEmpty": lambda text: "" if text else "The cell is empty. Enter a value, or n/a.",
    "Format": lambda text: "" if _EMAIL_ADDRESS.fullmatch(text) else f"{quoted(text)} is not a single e-mail address.",
    # A timestamp that is well formed but impossible gets a warning instead.
    "ValidDateTime": lambda text: "" if TIMESTAMP.fullmatch(text) else date_fault(text),
    "ValidNumberOrNA": lambda text: _number_fault(text, may_be_negative=True),
    "ZeroOrGreaterOrNA": lambda text: _number_fault(text, may_be_negative=False),
    "OneOf": lambda text: (
        "" if text.lower() in ("type", "component") else f"{quoted(text)} is neither Type nor Component."
    ),
}


class RuleChecker:
    def __init__(self, book: TextWorkbook) -> None:
        self.book, self.fold = book, book.fold
        self.sheets = {self.fold(name): name for name in book.pages}
        self.names = cache(self._names)

    def _names(self, sheet: str) -> set[str]:
        page = self.book.pages[sheet]
        names = set(map(self.fold, page["Email" if sheet == "Contact" else "Name"]))
        whole = zip(*(page[header] for header in _WHOLE_KEYS.get(sheet, ())), strict=True)
        return (names | {self.fold(",".join(key)) for key in whole}) - {""}

    def findings(self, stage: str) -> list[Finding]:
        found = []
        for rule in rules_for_stage(stage):
            page = self.book.pages[rule.sheet]
            for at, message in self.faults(rule, page):
                severity = "warning" if rule.sheet in UNCHECKED_SHEETS else "error"
                row = None if at is None else page.numbers[at]
                found.append(Finding(severity, rule.name, message, rule.sheet, row, rule.column or None))  # type: ignore[arg-type]
        return found

    def faults(self, rule: QualityRule, page: TextSheet) -> Faults:
        count, cells = len(page.numbers), page[rule.column]
        if test := _CELL_TESTS.get(rule.test):
            wrong = {text: message for text in set(cells) if (message := test(text))}
            yield from ((at, wrong[text]) for at, text in enumerate(cells if wrong else ()) if text in wrong)
        elif rule.test == "Unique":
            first: dict[tuple[str, ...], int] = {}
            for at, key in enumerate(zip(*(page[header] for header in rule.target), strict=True)):
                if first.setdefault(key, at) != at:
                    yield (
                        at,
                        f"{quoted(key[0])} has the same {', '.join(rule.target)} as row {page.numbers[first[key]]}.",
                    )
        elif rule.test == "HasComponent":
            used = set(map(self.fold, self.book.pages["Component"]["TypeName"]))
            yield from (
                (at, f"No component has the type {quoted(t)}.")
                for at, t in enumerate(cells)
                if self.fold(t) not in used
            )
        elif rule.test.startswith("CrossReference"):
            yield from self.references(rule, page)
        elif not count or (count > 1 and rule.test == "OneAndOnlyOneRow"):
            yield None, f"The sheet has {count} rows, and needs exactly one." if count else "The sheet has no rows."

    def references(self, rule: QualityRule, page: TextSheet) -> Faults:
        sheets = rule.target * len(page.numbers) or page[_VIA[rule.sheet, rule.column]]
        pairs = list(zip(sheets, page[rule.column], strict=True))
        wrong = {pair: message for pair in set(pairs) if (message := self.reference_fault(rule, *pair))}
        yield from ((at, wrong[pair]) for at, pair in enumerate(pairs if wrong else ()) if pair in wrong)
        if rule.test == "CrossReferenceSpace":
            words = list(
                zip(*(page[header] for header in ("Name", "Description", "TypeName", "ExtObject")), strict=True)
            )
            for at, (_, text) in enumerate(pairs):
                is_list = "," in text and pairs[at] not in wrong and self.fold(text) not in self.names("Space")
                if is_list and not any(map(_DOOR_OR_WINDOW.search, words[at])):
                    yield (
                        at,
                        f"{quoted(text)} lists several spaces, but only a door or a window may be in more than one.",
                    )

    def reference_fault(self, rule: QualityRule, written_sheet: str, text: str) -> str:
        if rule.test.endswith("OrNA") and text.lower() == UNKNOWN:
            return ""
        if not (sheet := self.sheets.get(self.fold(written_sheet))):
            name = quoted(text) if text else "an empty cell"
            return f"{quoted(written_sheet)} is not a sheet, so {name} was not found."
        if self.fold(text) in self.names(sheet):
            return ""
        is_list = "List" in rule.test or "Space" in rule.test
        missing = split_names(text, self.names(sheet), self.fold)[1] if is_list else [text]
        return f"{quoted(missing[0])} is not the name of a {sheet} row." if missing else ""


def split_names(text: str, names: set[str], fold: Callable[[str], str]) -> tuple[list[str], list[str]]:
    """Split a list into the known names and the pieces that match no name. A name may contain commas."""
    pieces, found, missing = text.split(","), [], []
    while pieces:
        for end in range(min(len(pieces), 8), 0, -1):
            if (name := fold(",".join(pieces[:end]))) in names:
                found.append(name)
                break
        else:
            missing.append(pieces[0].strip())
        del pieces[:end]
    return found, missing
