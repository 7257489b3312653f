"""Reports values that are not in their pick list or classification. The values are kept."""

from collections.abc import Mapping, Sequence

from handover.exchange.cobie.columns import COLUMN_OF, ColumnRole
from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.core.classification_codes import is_listed, list_entry_key
from handover.exchange.core.dataset import Dataset, Record


def report_unlisted(dataset: Dataset, lists: Mapping[str, Sequence[str]]) -> None:
    """Add a note for each unlisted value. `lists` holds the project's own lists, which override the standard ones."""
    for (kind, name), column in COLUMN_OF.items():
        entries = lists.get(column.pick_list, PICK_LISTS.get(column.pick_list))
        if not (entries and name and dataset[kind]) or column.role is ColumnRole.EXTERNAL:
            continue
        keys = {"", *(list_entry_key(column.pick_list, entry) for entry in entries)}
        records_by_value: dict[str, list[Record]] = {}
        for record in dataset[kind]:
            records_by_value.setdefault(record.text(name), []).append(record)
        for text, records in records_by_value.items():
            if not is_listed(column.pick_list, text, keys):
                more = f" ({len(records):,} records)" if len(records) > 1 else ""
                message = f"“{text}” is not in the list {column.pick_list}. It was kept.{more}"
                dataset.add_finding("note", "outside-pick-list", message, records[0], column.header)
