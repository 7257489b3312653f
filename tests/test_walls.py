"""A draft, and who supplied it, shows nowhere beyond its own side."""

import io
import zipfile

import pytest
from django.core.exceptions import ValidationError

from documents.models import State
from documents.services import change_version_state, update_document
from handover.models import DocumentLink, Issue
from handover.services.records.editing import save_record
from portal.tenancy.scoping import in_project
from tests.support.files import sheets_of
from tests.support.portal import client_of, exported, member, upload, url
from tests.support.world import World
from tests.test_access import RULES, address, routes

SECRET = "hush"


def readable(response):
    content = b"".join(response.streaming_content) if response.streaming else response.content
    return str(sheets_of(content)) if content.startswith(b"PK") else content.decode(errors="replace")


def everything_seen_by(actor, world, rows):
    """Every page that takes the given rows or none, with its searches and exports."""
    client, pages = client_of(actor), {}
    for name, arguments in routes():
        if name not in RULES or not RULES[name].get:
            continue
        path = address(name, arguments, world, world.rows | rows)
        if {"pk", "object_id"} & set(arguments) and not any(kind in name.split("_") for kind in [*rows, "component"]):
            continue
        queries = ["", "?q=sh", "?export=xlsx"] if name.startswith(("document", "project_log")) else [""]
        for query in ["?kinds=document,documentlink"] if name == "choices" else queries:
            if not name.endswith("_add"):
                pages[path + query] = readable(client.get(path + query))
    return pages


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("author", "filer", "others"),
    [
        ("supplier", "contractor", ["admin", "owner"]),
        pytest.param("supplier", "contractor", ["representative", "designer"], marks=pytest.mark.thorough),
        pytest.param("reviewer", "representative", ["admin", "contractor", "supplier"], marks=pytest.mark.thorough),
    ],
)
def test_a_draft_stays_on_its_side(author, filer, others):
    world = World("ours")
    project, filer = world.project, world.actors[filer]
    with in_project(project):
        author = member(project, author, name="author")
        draft = upload(author, f"{SECRET}.pdf", SECRET.encode())
        update_document(actor=author, document_id=draft.document_id, title=f"{SECRET} title", description=SECRET)
        values = {"name": f"{SECRET} link", "document": draft.document, "subject": world.rows["component"]}
        link = save_record(actor=filer, model=DocumentLink, values=values)
        upload(filer, f"{SECRET}-2.pdf", document=world.rows["document"])
        with pytest.raises(ValidationError, match="not released"):
            save_record(actor=filer, model=Issue, values={"name": "Note", "subject": link})
    rows = {"document": draft.document, "version": draft, "documentlink": link}

    assert SECRET in everything_seen_by(filer, world, rows)[world.rows["component"].get_absolute_url()]
    for other in others:
        seen = everything_seen_by(world.actors[other], world, rows)
        seen["released"] = readable(client_of(world.actors[other]).get(world.rows["document"].get_absolute_url()))
        assert [path for path, text in seen.items() if SECRET in text] == [], other
    assert SECRET not in str(exported(filer))
    with zipfile.ZipFile(io.BytesIO(exported(world.actors["admin"], "package"))) as package:
        assert SECRET not in f"{package.namelist()} {package.read('data/index.html')}"


def test_one_supplier_does_not_see_anothers_drafts(project):
    draft = upload(member(project, "supplier", name="one", company="One"))
    colleague, rival = member(project, "supplier", name="two", company="One"), member(project, "supplier", name="rival")
    assert client_of(colleague).get(draft.get_absolute_url()).status_code == 200
    assert client_of(rival).get(draft.get_absolute_url()).status_code == 404
    assert "sheet" not in client_of(rival).get(url(project, "document_list")).text.replace("stylesheet", "")


def test_a_shared_file_is_credited_to_the_contractor_and_its_number_hides_the_drafts(project):
    supplier, contractor = member(project, "supplier", name="acme"), member(project, "contractor")
    document = upload(supplier).document
    version = upload(supplier, document=document)
    assert change_version_state(actor=contractor, version_id=version.pk, state=State.SHARED).number == 1
    reviewer = client_of(member(project, "reviewer"))
    for page in (document.get_absolute_url(), url(project, "project_log")):
        text = reviewer.get(page).text
        assert "contractor" in text
        assert "acme" not in text
    assert "acme" in client_of(contractor).get(document.get_absolute_url()).text
    assert client_of(member(project, "owner")).get(version.get_absolute_url()).status_code == 404


def test_the_log_keeps_a_draft_on_the_side_that_holds_it(project):
    contractor, both = member(project, "contractor"), member(project, "contractor", "designer")
    values = {"name": "Manual", "document": upload(contractor, f"{SECRET}.pdf").document}
    link = save_record(actor=contractor, model=DocumentLink, values=values)
    save_record(actor=contractor, model=DocumentLink, pk=link.pk, values={"document": None})
    assert SECRET not in client_of(member(project, "owner")).get(link.url("history")).text

    designers = upload(member(project, "designer"), "sketch.pdf").document
    update_document(actor=both, document_id=designers.pk, title="sketch", description="first try")
    assert "sketch" not in client_of(contractor).get(url(project, "project_log")).text
