"""Find a table's header row, and separate its known columns from the unknown ones."""

from collections.abc import Mapping
from dataclasses import dataclass

from handover.exchange.tables.values import Rows, alphanumeric_key, cell_text
from portal.files.spreadsheets import column_letters

SEARCHED_ROWS = 30


@dataclass(frozen=True)
class Header:
    index: int
    known: dict[str, int]
    """Position by standard name."""
    unknown: dict[str, int]
    """Position by the header as written, made unique."""


def find_header(rows: Rows, spellings: Mapping[str, str]) -> Header | None:
    """Return the first of the top rows that names the most known columns.

    `spellings` maps each header, reduced to letters and digits, to its standard name.
    """
    scores = [
        len({spellings[text] for cell in row if (text := alphanumeric_key(cell_text(cell))) in spellings})
        for row in rows[:SEARCHED_ROWS]
    ]
    if not any(scores):
        return None
    header = Header(scores.index(max(scores)), {}, {})
    cells = rows[header.index]
    for position in range(max(map(len, rows))):
        text = cell_text(cells[position]) if position < len(cells) else ""
        standard = spellings.get(alphanumeric_key(text))
        if standard and standard not in header.known:
            header.known[standard] = position
            continue
        if standard or not text or text in header.unknown:
            text = f"{text} (column {column_letters(position)})".lstrip()
        header.unknown[text] = position
    return header
