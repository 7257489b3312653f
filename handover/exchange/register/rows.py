"""Turn a register's rows into items and their schedules, for every register format."""

import re
from datetime import date

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.core.dataset import Counts, Dataset, Finding, Mention, Record, Severity
from handover.exchange.register import terms
from handover.exchange.register.columns import BY_FIELD
from handover.exchange.register.titles import opening_words
from handover.exchange.tables import values
from handover.exchange.tables.values import Cell, UnreadableCell, known_text

SHEET = "Register"
TITLE_LENGTH = 120
_DURATION = re.compile(r"(.+?)\s*(d|days?|w|wks?|weeks?|months?)\.?", re.IGNORECASE)
_DAYS = {"d": 1, "w": 7, "m": 30}
_PORTAL_ID = re.compile(r"[0-9a-f]{32}")


class ItemReader:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.counts = dataset.outcome.counts.setdefault(SHEET, Counts())
        self.headers: dict[str, str] = {}
        """The file's own header for each field."""
        self.day_first: dict[str, bool | None] = {}
        self.old_sections = False
        self.titles_from_types = False
        """Whether a row's type is enough to make an item, because the log has no titles or descriptions."""
        self.place = ""
        """A prefix for each message, used when the rows come from several sheets or files."""
        self.seen: dict[tuple[tuple[str, str], ...], int | None] = {}

    def add_finding(self, severity: Severity, rule: str, message: str, row: int | None, name: str = "") -> None:
        column = self.headers.get(name, BY_FIELD[name].header) if name else None
        self.dataset.outcome.findings.append(Finding(severity, rule, self.place + message, SHEET, row, column))

    def skip(self, row: int, reason: str) -> None:
        self.counts.read += 1
        self.counts.skipped += 1
        self.add_finding("note", "row-skipped", reason, row)

    def add(self, row: int, cells: dict[str, Cell], extra: dict[str, str] | None = None) -> None:
        texts = {name: text for name, cell in cells.items() if (text := known_text(cell))}
        has_dates = any(BY_FIELD[name].is_schedule for name in texts)
        has_words = texts.keys() & {"name", "description"} or (self.titles_from_types and "category" in texts)
        if not (has_words or (has_dates and texts.keys() & {"number", "ext_identifier"})):
            self.skip(row, "The row has no title or description, so it was skipped.")
            return
        self.counts.read += 1
        whole = (("", self.place), *texts.items(), *(extra or {}).items())
        if whole in self.seen:
            self.counts.merged += 1
            self.add_finding(
                "note", "repeated-row", f"Repeats row {self.seen[whole]} exactly, and was merged with it.", row
            )
            return
        self.seen[whole] = row
        item = Record("registeritem", extra=extra or {}, row=row)
        schedule = Record("schedule", row=row)
        for name, text in texts.items():
            self.read_cell(schedule if BY_FIELD[name].is_schedule else item, name, cells[name], text)
        if has_words and "name" not in item.values:
            item.values["name"] = title_from_description(item.text("description"))
            item.guessed = ("name",) if item.name else ("name", "description")
        self.dataset["registeritem"].append(item)
        if schedule.values or schedule.raw:
            schedule.values["item"] = item
            self.dataset["schedule"].append(schedule)

    def read_cell(self, record: Record, name: str, cell: Cell, text: str) -> None:
        column, row = BY_FIELD[name], record.row or 0
        if isinstance(cell, UnreadableCell):
            self.add_finding("warning", "unreadable-cell", f"“{text}” is an error or an uncomputed formula.", row, name)
        if column.target:
            header = self.headers.get(name, column.header)
            record.mentions += (Mention(name, column.target, text, row, header, column.form is ValueForm.LIST),)
        elif column.form is not ValueForm.TEXT:
            try:
                record.values[name] = (
                    self.parse_days(name, text) if column.form is ValueForm.NUMBER else self.parse_date(name, cell)
                )
            except ValueError as error:
                record.raw[name] = text
                rule = "bad-number" if column.form is ValueForm.NUMBER else "bad-date"
                self.add_finding("warning", rule, f"“{text}” {error}. It was kept as text.", row, name)
        elif name == "section":
            record.values[name], title = terms.split_section_and_title(cell, old_style=self.old_sections)
            if title:
                record.values.setdefault("section_title", title)
        elif name == "approval_by":
            record.values[name], reviewer = terms.parse_approval(text)
            if reviewer:
                record.values.setdefault("reviewer_code", reviewer)
            if record.values[name] not in terms.APPROVALS:
                self.add_finding(
                    "note", "outside-pick-list", f"“{text}” is kept, and needs the owner's approval.", row, name
                )
        elif name == "number":
            record.values[name] = text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text
        elif name == "category":
            if category := terms.submittal_type(text):
                record.values[name] = category
        elif name != "ext_identifier" or _PORTAL_ID.fullmatch(text):
            record.values[name] = " ".join(text.split()) if name == "name" else text

    def parse_date(self, name: str, cell: Cell) -> date:
        moment = values.parse_timestamp(cell, self.day_first.get(name))
        if not 1900 < moment.year < 2200:
            raise ValueError("is not a likely date")
        return moment.date()

    def parse_days(self, name: str, text: str) -> float:
        found = _DURATION.fullmatch(text)
        unit = found[2][0].lower() if found else "w" if re.search("(?i)week|wks", self.headers.get(name, "")) else "d"
        # A review is counted in working days.
        days = values.parse_number(found[1] if found else text) * (
            5 if (name, unit) == ("review_days", "w") else _DAYS[unit]
        )
        if not 0 <= days <= 3650:
            raise ValueError("is not a likely number of days")
        return days


def title_from_description(description: str) -> str:
    """The start of a description, cut at a word boundary. `give_titles` replaces it once the whole log is read."""
    return opening_words(description)
