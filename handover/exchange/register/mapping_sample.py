"""The part of a submittal log that a person needs to see in order to map its columns."""

from pathlib import Path

from handover.exchange.read import read_tables
from handover.exchange.register.layout import LogLayout, guess_fields, guess_layout
from handover.exchange.tables.values import Rows

_SAMPLED_ROWS = _SAMPLED_COLUMNS = 200


def _sample_log(
    path: Path, name: str, layout: LogLayout | None, sheet: str | None, header_row: int | None, was: str | None
) -> tuple[list[str], LogLayout, Rows]:
    """Return the sheets' titles, the layout for the chosen sheet and header row, and the rows near that header.

    `was` is the sheet for which the header row was chosen. Call this through `run_parser`.
    """
    sheets = read_tables(path, name)
    layout = layout or guess_layout(sheets)
    sheet = layout.sheet if sheet is None else sheet
    if sheet != layout.sheet and sheet in sheets:
        layout = guess_layout({sheet: sheets[sheet]})
    rows = sheets.get(layout.sheet, [])
    if header_row is not None and header_row != layout.header_row and was in (None, sheet):
        layout = LogLayout(layout.sheet, header_row, guess_fields(rows, header_row))
    first = max(0, layout.header_row - 1)
    above: Rows = [[]] * min(first, len(rows))
    return list(sheets), layout, above + [row[:_SAMPLED_COLUMNS] for row in rows[first : first + 1 + _SAMPLED_ROWS]]
