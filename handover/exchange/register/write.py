"""Write the register as a workbook that can be imported again as a submittal log."""

from datetime import date
from typing import IO

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.merging.change_descriptions import field_text
from handover.exchange.register.columns import AS_IMPORTED, COLUMNS, PROGRESS_HEADERS, LogColumn
from portal.files.spreadsheets import write_table


def write_register(dataset: Dataset, progress: dict[Record, dict[str, str | date]], out: IO[bytes]) -> None:
    """`progress` gives each item's cells for `PROGRESS_HEADERS`."""
    items, schedules = dataset["registeritem"], dataset.by_owner("schedule")
    own = {column.header for column in COLUMNS} | set(PROGRESS_HEADERS)
    extras = list(dict.fromkeys(header for item in items for header in item.extra))
    headers = [*(column.header for column in COLUMNS), *PROGRESS_HEADERS]
    rows = (
        [
            *(_cell(schedules.get(item) if column.is_schedule else item, column) for column in COLUMNS),
            *(progress.get(item, {}).get(header, "") for header in PROGRESS_HEADERS),
            *(item.extra.get(header, "") for header in extras),
        ]
        for item in items
    )
    write_table(
        out, headers + [header + AS_IMPORTED if header in own else header for header in extras], rows, title="Register"
    )


def _cell(record: Record | None, column: LogColumn) -> str | float | date:
    if record is None:
        return ""
    value = record.values.get(column.field)
    return value if isinstance(value, float | date) else field_text(record, column.field)
