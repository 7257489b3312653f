"""`add_versions` must write what `add_version` writes."""

import pytest
from django.db import transaction

from documents.bulk_versions import NewFile, add_versions
from documents.models import Document, Inspection, State, Version
from documents.services import add_version, change_version_state
from documents.storage import Blob
from portal.models import LogEntry
from tests.support.portal import member, upload

pytestmark = pytest.mark.database


def written(before):
    """Every row, without the ids, and with each time reduced to whether it is new."""
    rows = []
    for model in (Document, Version, Inspection, LogEntry):
        for row in model.objects.order_by(*(["document__title"] if model is Version else []), "pk").values(
            *(["document__title"] if model is Version else []), *names(model)
        ):
            rows.append({name: value > before if hasattr(value, "tzinfo") else value for name, value in row.items()})
    return rows


def names(model):
    return [field.attname for field in model._meta.fields if field.attname not in ("id", "document_id")]


@pytest.mark.parametrize("publish", [False, True])
def test_the_rows_are_the_same_as_those_added_one_at_a_time(project, publish):
    actor = member(project, "contractor")
    manual = upload(actor, "manual.pdf", publish=True).document
    shared = upload(actor, "plan.pdf", b"%PDF-1.4 plan")
    change_version_state(actor=actor, version_id=shared.pk, state=State.SHARED)
    before = LogEntry.objects.latest("at").at
    files = [
        NewFile(Blob("a" * 64, 1), "a.txt"),
        NewFile(Blob("a" * 64, 1), "b.txt", "A title"),
        NewFile(Blob("c" * 64, 2), "manual 2.pdf", document=manual),
        NewFile(Blob(shared.sha256, shared.size), "plan 2.pdf", document=shared.document),
        NewFile(Blob("d" * 64, 3), "manual 3.pdf", document=manual),
    ]
    with transaction.atomic():
        for file in files:
            add_version(actor=actor, publish=publish, logged=bool(publish and file.document), **vars(file))
        expected = written(before)
        transaction.set_rollback(True)
    add_versions(actor=actor, files=files, publish=publish)
    assert written(before) == expected
