"""Importing a classification."""

from django.utils.translation import gettext

from handover.exchange.classification.read import SHEET, ParsedClassification
from handover.exchange.core.classification_codes import PURPOSES
from handover.exchange.core.dataset import Counts, Outcome
from handover.models import Classification, ClassificationChoice, ClassificationEntry
from handover.services.records.lists import MAX_KEY_LENGTH, choose_classifications, editing_lists
from portal.errors import Refused
from portal.models import Project, User
from portal.tenancy import audit


def import_classification(
    *, user: User | None, project: Project | None, tables: list[ParsedClassification], name: str, edition: str = ""
) -> Outcome:
    """Add or update one classification system per table, matching entries by code. No entry is removed."""
    outcome = Outcome()
    with editing_lists(user, project) as actor:
        for table in tables:
            title = f"{name}: {PURPOSES[table.purpose]}" if table.purpose else name
            if not 0 < len(title) <= 200 or len(edition) > 100:
                raise Refused(gettext("Give a name of up to 180 characters, and an edition of up to 100."))
            identity = {"project": project, "pick_list": "", "name": title, "edition": (edition or table.edition)[:100]}
            system = Classification.objects.filter(**identity).first() or Classification.objects.create(**identity)
            counts = _import_entries(system, table)
            outcome.add(Outcome({SHEET: counts}, table.findings))
            if actor and (counts.created or counts.updated):
                audit.log(
                    actor,
                    "imported",
                    system,
                    [("entries", "", f"{counts.created:,} created, {counts.updated:,} updated")],
                )
            if actor and table.purpose and not ClassificationChoice.objects.filter(purpose=table.purpose).exists():
                choose_classifications(actor=actor, choices={table.purpose: (system, "")})
    return outcome


def _import_entries(system: Classification, table: ParsedClassification) -> Counts:
    stored = {entry.key: entry for entry in system.entries.all()}
    keys = {entry.pk: key for key, entry in stored.items()}
    table.assign_parents({key: keys.get(entry.parent_id, "") for key, entry in stored.items()})
    if too_long := next((entry for key, entry in table.entries.items() if len(key) > MAX_KEY_LENGTH), None):
        raise Refused(
            gettext("Row {row}: a code may have at most {longest_key} characters.").format(
                row=too_long.row, longest_key=MAX_KEY_LENGTH
            )
        )
    new: dict[str, ClassificationEntry] = {}
    waiting = {key: entry for key, entry in table.entries.items() if key not in stored}
    # Insert one level at a time, so that each parent has an id before its children are saved.
    while level := {key: entry for key, entry in waiting.items() if entry.parent not in waiting}:
        rows = [
            ClassificationEntry(system=system, key=key, code=e.code, title=e.title, parent=stored.get(e.parent))
            for key, e in level.items()
        ]
        new |= {row.key: row for row in ClassificationEntry.objects.bulk_create(rows, batch_size=2000)}
        stored |= new
        waiting = {key: entry for key, entry in waiting.items() if key not in level}
    updated = 0
    for key, entry in table.entries.items():
        row = stored[key]
        wanted = entry.code, entry.title or row.title, stored[entry.parent].pk if entry.parent else None
        if wanted != (row.code, row.title, row.parent_id):
            row.code, row.title, row.parent_id = wanted
            row.save()
            updated += 1
    unchanged, skipped = len(table.entries) - len(new) - updated, table.read - table.merged - len(table.entries)
    return Counts(table.read, len(new), updated, unchanged, table.merged, skipped)
