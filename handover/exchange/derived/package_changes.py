"""Find what changed between two handover packages by comparing a short hash of each record."""

import hashlib
from collections import defaultdict
from typing import Any

from handover.exchange.core.dataset import Dataset, Record, Value
from handover.exchange.core.kinds import KINDS, PROVENANCE

Digests = dict[str, list[str]]
"""Maps "kind:id" to the record's name and hash."""
_KINDS_WITH_SUBJECT = ("attribute", "coordinate", "impact")


def record_digests(dataset: Dataset) -> Digests:
    """Hash each record. An installation, warranty or attribute is hashed as part of the record that it describes."""

    def plain(value: Value) -> object:
        if isinstance(value, list):
            return sorted(each.stable_id or 0 for each in value)
        return value.stable_id if isinstance(value, Record) else value

    texts_by_record: defaultdict[Record, list[str]] = defaultdict(list)
    for record in dataset:
        holder = (record.one("subject") or record if record.kind in _KINDS_WITH_SUBJECT else record).anchor
        values = sorted((name, repr(plain(value))) for name, value in record.values.items() if name not in PROVENANCE)
        texts_by_record[holder].append(
            repr((values, sorted(record.raw.items()), record.extra, record.content and record.content.sha256))
        )
    return {
        f"{record.kind}:{record.stable_id}": [
            record.name,
            hashlib.sha256(repr(sorted(texts)).encode()).hexdigest()[:12],
        ]
        for record, texts in texts_by_record.items()
    }


def changes_between(old: Digests, new: Digests) -> list[dict[str, Any]]:
    """List the names that were added, changed and removed, for each sheet that has changes."""
    sheets: dict[str, dict[str, Any]] = {}
    for key, (name, digest) in (old | new).items():
        if key not in old or key not in new or digest != old[key][1]:
            how = "added" if key not in old else "changed" if key in new else "removed"
            sheet = KINDS[key.partition(":")[0]].sheet
            sheets.setdefault(sheet, {"sheet": sheet, "added": [], "changed": [], "removed": []})[how].append(name)
    return list(sheets.values())
