"""The error cells of an xls file, which calamine gives as blanks."""

import io
import re
from contextlib import suppress

from handover.exchange.tables.values import Unreadable
from portal.lazy import lazy

_xlrd = lazy("xlrd")
# A cell that is an error, or a formula whose result is one. Most files have neither, and are read only once.
_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]\x00\x00\x00\xff\xff", re.S)


def error_cells(content: bytes) -> dict[str, dict[tuple[int, int], Unreadable]]:
    """By sheet, then by zero-based row and column."""
    if _ERROR.search(content):
        # Whatever xlrd makes of a damaged file, calamine's verdict is the one that counts.
        with (
            suppress(Exception),
            _xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO()) as book,
        ):
            return {
                sheet.name: {
                    (row, column): Unreadable(_xlrd.error_text_from_code[sheet.cell_value(row, column)])
                    for row in range(sheet.nrows)
                    for column, kind in enumerate(sheet.row_types(row))
                    if kind == _xlrd.XL_CELL_ERROR
                }
                for sheet in book.sheets()
            }
    return {}
