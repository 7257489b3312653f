"""What changed between one package and the next, told from a short digest of each record."""

import hashlib
from collections import defaultdict
from typing import Any

from handover.exchange.dataset import Dataset, Record, Value
from handover.exchange.kinds import KINDS, PROVENANCE

Digests = dict[str, list[str]]
"""By kind and id: a name, and a hash."""
_ABOUT = ("attribute", "coordinate", "impact")


def digests_of(dataset: Dataset) -> Digests:
    """An installation, a warranty or an attribute counts with the record that it describes."""

    def plain(value: Value) -> object:
        if isinstance(value, list):
            return sorted(each.pk or 0 for each in value)
        return value.pk if isinstance(value, Record) else value

    said: defaultdict[Record, list[str]] = defaultdict(list)
    for record in dataset:
        holder = (record.one("subject") or record if record.kind in _ABOUT else record).anchor
        values = sorted((name, repr(plain(value))) for name, value in record.values.items() if name not in PROVENANCE)
        said[holder].append(
            repr((values, sorted(record.raw.items()), record.extra, record.content and record.content.sha256))
        )
    return {
        f"{record.kind}:{record.pk}": [record.name, hashlib.sha256(repr(sorted(texts)).encode()).hexdigest()[:12]]
        for record, texts in said.items()
    }


def changes_between(old: Digests, new: Digests) -> list[dict[str, Any]]:
    """For each sheet that has any: the names that were added, changed and removed."""
    sheets: dict[str, dict[str, Any]] = {}
    for key, (name, digest) in (old | new).items():
        if key not in old or key not in new or digest != old[key][1]:
            how = "added" if key not in old else "changed" if key in new else "removed"
            sheet = KINDS[key.partition(":")[0]].sheet
            sheets.setdefault(sheet, {"sheet": sheet, "added": [], "changed": [], "removed": []})[how].append(name)
    return list(sheets.values())
