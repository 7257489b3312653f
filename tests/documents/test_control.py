import pytest
from django.core.exceptions import ValidationError

from documents.conventions import set_conventions
from documents.downloads import visible_downloads
from documents.models import Document, State, Version
from documents.services import change_version_state, update_document
from portal.errors import Refused
from tests.support.forms import fields_in, fields_on
from tests.support.portal import client_of, member, upload, url


@pytest.fixture
def designer(project):
    return member(project, "designer")


def moved(actor, version, *states, **labels):
    for state in states:
        version = change_version_state(actor=actor, version_id=version.pk, state=state, **labels)
    return version.number, version.revision


@pytest.mark.parametrize(
    ("firsts", "labels"),
    [(("P01", "C01"), "P01 P02 C01 P03 C02"), (("A", "0"), "A B 0 C 1"), (("P9", "Z"), "P9 P10 Z P11 AA")],
)
def test_revision_labels_count_up_beside_the_version(operator, designer, firsts, labels):
    set_conventions(actor=operator, shared_label=firsts[0], published_label=firsts[1])
    first = upload(designer)
    second, third, fourth = (upload(designer, document=first.document) for _ in range(3))
    steps = [(first, "shared"), (second, "shared"), (second, "published"), (third, "shared"), (fourth, "published")]
    found = [moved(designer, version, State(state)) for version, state in steps]
    assert found == list(zip([1, 2, 2, 3, 4], labels.split(), strict=True))


def test_a_code_must_suit_the_state_and_a_label_be_new(designer):
    first = upload(designer)
    with pytest.raises(ValidationError, match="A1 is not a suitability code for shared documents"):
        moved(designer, first, State.SHARED, suitability="A1")
    assert moved(designer, first, State.SHARED, suitability="S3", revision="T1") == (1, "T1")
    with pytest.raises(ValidationError, match="already has a revision T1"):
        moved(designer, upload(designer, document=first.document), State.SHARED, revision="T1")


def test_an_older_version_cannot_supersede_a_newer(designer):
    moved(designer, old := upload(designer), State.SHARED)
    upload(designer, document=old.document, publish=True)
    with pytest.raises(Refused, match="A later version"):
        moved(designer, old, State.PUBLISHED)


def test_the_naming_pattern_is_kept_to_when_a_document_leaves_its_side(project, designer):
    admin, page = client_of(member(project, "admin")), url(project, "document_conventions")
    values = fields_on(admin.get(page)) | {"pattern": "{Project}-{Type}-{Number}", "codes": "Type: DR, SP"}
    assert admin.post(page, values).status_code == 302
    assert moved(designer, upload(designer, "LIB-DR-0001_P01 Plan.pdf"), State.SHARED)
    for name, cause in [("plan.pdf", "does not follow the pattern"), ("LIB-XX-1.pdf", "has XX for Type")]:
        with pytest.raises(Refused, match=cause):
            moved(designer, version := upload(designer, name), State.SHARED)
    update_document(actor=designer, document_id=version.document_id, title="LIB-SP-2", description="")
    assert moved(designer, version, State.SHARED)


def test_many_documents_move_at_once_as_they_were_shown(project, designer):
    versions, client = [upload(designer, f"{n}.pdf") for n in range(3)], client_of(designer)
    page = url(project, "documents_share") + "?all=on"
    values = fields_on(client.get(page)) | {"suitability": "S2"}
    upload(designer, "late.pdf", document=versions[0].document)
    assert client.post(page, values).status_code == 409
    client.post(page, fields_on(client.get(page)) | {"suitability": "S2"})
    shared = Version.objects.filter(state="shared", suitability="S2")
    assert sorted(shared.values_list("filename", flat=True)) == ["1.pdf", "2.pdf", "late.pdf"]


def test_a_stale_form_is_a_conflict_and_keeps_what_was_typed(project, designer):
    page, client = upload(designer).document.url("edit"), client_of(designer)
    shown = fields_on(client.get(page))
    client.post(page, shown | {"title": "First"})
    refused = client.post(page, shown | {"title": "Second"})
    assert (refused.status_code, Document.objects.get().title) == (409, "First")
    client.post(page, fields_in(refused.text))
    assert Document.objects.get().title == "Second"


def test_downloads_are_noted_and_stay_behind_the_walls(project, designer):
    people = {role: member(project, role) for role in ("contractor", "supplier", "reviewer", "representative", "owner")}
    published, draft = upload(designer, publish=True), upload(people["supplier"], "draft.pdf")
    for role, version in [("owner", published), ("owner", published), ("reviewer", published), ("contractor", draft)]:
        client_of(people[role]).get(version.get_absolute_url())

    def seen(actor):
        return sorted((each.who, each.filename) for each in visible_downloads(actor))

    assert seen(designer) == [("owner", "sheet.pdf")]
    assert seen(people["contractor"]) == [("contractor", "draft.pdf"), ("owner", "sheet.pdf")]
    assert seen(people["representative"]) == [("owner", "sheet.pdf"), ("reviewer", "sheet.pdf")]
