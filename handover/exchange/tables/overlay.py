"""Cell details that calamine does not report, which are applied on top of the rows that it returns."""

from dataclasses import dataclass, field

from handover.exchange.tables.number_formats import CodeFormat
from handover.exchange.tables.sparse_sheets import _SparseSheet
from handover.exchange.tables.values import Rows, UnreadableCell


@dataclass
class Overlay:
    """One sheet's extent, unreadable cells and code formats. Cells are keyed by zero-based (row, column)."""

    extent: tuple[int, int] = (0, 0)
    """An upper bound of the rows and columns that hold values, where it is known."""
    unreadable: dict[tuple[int, int], UnreadableCell] = field(default_factory=dict)
    formats: dict[tuple[int, int], CodeFormat] = field(default_factory=dict)
    sparse: _SparseSheet | None = None
    """Set if calamine must be given a packed copy of the sheet."""

    def apply_to(self, rows: Rows) -> None:
        for (row, column), form in self.formats.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = form.format_cell(rows[row][column])
        for (row, column), text in self.unreadable.items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = text
