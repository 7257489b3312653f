"""Writes a copy of a checked workbook, with each faulty cell coloured and its findings in a cell note."""

from collections import defaultdict
from datetime import date, time, timedelta
from typing import IO

from handover.exchange.cobie.quality.check import CheckedWorkbook
from handover.exchange.core.dataset import Finding
from handover.exchange.tables.values import Rows, filled_rows
from portal.files.spreadsheets import new_workbook, write_cell

# Excel becomes slow with many notes. The Findings sheet lists every finding.
_MAX_NOTES = 1000
_MAX_ROWS = 1_048_575
_FILLS = {"error": "#F4B6B0", "warning": "#FFE699", "note": "#DDEBF7"}


def write_marked_copy(checked: CheckedWorkbook, out: IO[bytes]) -> None:
    """Write the copy. It keeps the cells' values and positions, but not the original formatting."""
    marks: defaultdict[str, defaultdict[tuple[int, int], list[Finding]]] = defaultdict(lambda: defaultdict(list))
    for finding in checked.outcome.findings:
        if finding.row and finding.sheet in checked.places:
            title, positions = checked.places[finding.sheet]
            marks[title][finding.row - 1, positions.get(finding.column or "", 0)].append(finding)
    with new_workbook(out) as book:
        bold = book.add_format({"bold": True})
        formats = {
            (severity, is_date): book.add_format(
                ({"bg_color": fill} if fill else {}) | ({"num_format": "yyyy-mm-dd hh:mm"} if is_date else {})
            )
            for severity, fill in (_FILLS | {"": ""}).items()
            for is_date in (False, True)
        }
        taken: set[str] = set()
        tabs: list[tuple[str, Rows | None]] = [
            *checked.tabs.items(),
            ("Findings", _findings_rows(checked.outcome.findings)),
        ]
        for title, rows in tabs:
            tab, sheet_marks = book.add_worksheet(_unused_title(title, taken)), marks.pop(title, defaultdict(list))
            tab.freeze_panes(1, 1)
            tab.set_column(0, max(map(len, rows or [[]]), default=1), 22)
            cells = {(n - 1, c): cell for n, row in filled_rows(rows or []) for c, cell in enumerate(row) if cell != ""}
            for place, cell in (dict.fromkeys(sheet_marks, "") | cells).items():
                worst = min(
                    (finding.severity for finding in sheet_marks.get(place, ())), key=list(_FILLS).index, default=""
                )
                cell_format = formats[worst, isinstance(cell, date)] if worst or place[0] else bold
                if isinstance(cell, date | time | timedelta):
                    tab.write_datetime(*place, cell, cell_format)
                else:
                    write_cell(tab, *place, str(cell) if isinstance(cell, bool) else cell, cell_format)
            for place, findings in list(sheet_marks.items())[:_MAX_NOTES]:
                tab.write_comment(
                    *place, "\n".join(f"{each.rule}: {each.message}" for each in findings), {"x_scale": 2}
                )


def _findings_rows(findings: list[Finding]) -> Rows:
    rows: Rows = [["Severity", "Rule", "Sheet", "Row", "Column", "Message"]]
    return rows + [
        [f.severity, f.rule, f.sheet or "", f.row or "", f.column or "", f.message] for f in findings[:_MAX_ROWS]
    ]


def _unused_title(title: str, taken: set[str]) -> str:
    """Return a unique sheet title that Excel accepts. Other programs allow titles that Excel does not."""
    name = "".join("_" if letter in "[]:*?/\\" else letter for letter in title)[:31].strip("'") or "Sheet"
    name = next(
        each for each in (name, *(f"{name[:26]} {n}" for n in range(2, len(taken) + 3))) if each.lower() not in taken
    )
    taken.add(name.lower())
    return name
