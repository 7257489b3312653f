"""An import's preview: what the import would change, in the form that is stored and shown."""

import hashlib
import json
from collections import defaultdict
from dataclasses import asdict
from typing import Any

from handover.exchange.core.dataset import Dataset
from handover.exchange.core.kinds import KINDS
from handover.exchange.merging.change_descriptions import describe_new, describe_update, field_text
from handover.exchange.merging.plan import MergePlan
from handover.exchange.merging.revisions import has_moved, likely_matches
from handover.models import Import

_FACTS = ("counts", "layout", "facility", "revises", "created", "vanished", "moved", "filed", "unnamed")


def build_preview(plan: MergePlan, incoming: Dataset) -> dict[str, Any]:
    """Build the preview as JSON. Its fingerprint lets us check later that the user confirmed these changes."""
    changes = plan.changes
    new = set(changes.created)
    updated = [(update.after, describe_update(update)) for update in changes.updates if update.fields]
    # A new installation or warranty is shown as a change to the Component or Type row that holds it.
    updated += [(part, describe_new(part)) for part in changes.created if part.anchor not in new]
    by_row: defaultdict[tuple[str, int | None, str], list[tuple[str, str, str]]] = defaultdict(list)
    for record, described in updated:
        by_row[KINDS[record.kind].sheet, record.row, record.name] += described
    revised = Import.objects.filter(source=plan.source).first()
    preview = changes.outcome.as_json() | {
        "sheets": list(changes.outcome.counts),
        "is_register": incoming.is_register,
        "layout": incoming.layout and asdict(incoming.layout),
        "facility": plan.facility and plan.facility.name,
        "revises": revised and revised.applied_at and revised.applied_at.isoformat(),
        "created": [[KINDS[r.kind].sheet, r.name] for r in changes.created if r.anchor is r],
        "updated": [[*row, described] for row, described in by_row.items()],
        "vanished": [[record.kind, record.pk, record.name] for record in changes.vanished],
        "is_model": incoming.is_model,
        "moved": [
            [u.before.pk, u.after.name, *(field_text(record, "spaces") for record in (u.before, u.after))]
            for u in changes.updates
            if incoming.is_model and has_moved(u)
        ],
        "likely": [
            {"pk": old.pk, "was": old.name, "guid": now.text("ext_identifier"), "now": now.name, "why": why}
            for old, now, why in (likely_matches(changes) if incoming.is_model else [])
        ],
        "filed": sum(bool(r.content) for r in changes.created) + sum("content" in u.fields for u in changes.updates),
        "unnamed": [file.path for file in plan.unnamed_files],
        "changes_something": bool(changes.created or updated or plan.unnamed_files),
    }
    return preview | {"fingerprint": fingerprint_of(preview)}


def fingerprint_of(preview: dict[str, Any]) -> str:
    """A hash of what a preview would change. It leaves out our wording, which an upgrade may change.

    It also takes a stored preview of an earlier release, whose own fingerprint was made in another way.
    """
    facts = {name: preview.get(name) for name in _FACTS}
    facts["updated"] = [[*row, [change[1:] for change in changes]] for *row, changes in preview["updated"]]
    facts["findings"] = sorted(
        json.dumps([finding[name] for name in ("severity", "rule", "sheet", "row")]) for finding in preview["findings"]
    )
    facts["likely"] = [[match["pk"], match["guid"]] for match in preview.get("likely", [])]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
