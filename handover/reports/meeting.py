"""The PDF for the weekly submittal meeting: a page of charts, and then the tables behind them."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from handover.reports.pdf_book import PdfBook
from handover.reports.tables import ReportTable

# The PDF is made while the person waits, and nobody reads a longer list in a meeting.
_MOST_ROWS = 1000


def _write_meeting_pdf(
    project_name: str, paper: str, day: date, front: dict[str, Any], tables: Sequence[ReportTable]
) -> bytes:
    # Every page says whose view it is, because pages get passed round on their own.
    with PdfBook(f"Submittal reports ({front['view_name']})", project_name, paper, day) as book:
        book.add_page("meeting", "Submittal reports", front)
        for table in tables:
            if len(table.rows) > _MOST_ROWS:
                lead = f"{table.lead} Only the first {_MOST_ROWS:,} rows are printed. The portal lists them all."
                table = replace(table, lead=lead, rows=table.rows[:_MOST_ROWS])
            if table.rows:
                book.add_table(table)
        book.save(out := io.BytesIO())
    return out.getvalue()
