import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.models import Document, State, Version
from handover.models import Component, DocumentLink, Import, ImportFile, Installation, Space
from handover.services.importing import apply
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import withdraw_record
from portal.models import LogEntry, Task
from tests.support.files import pump, sheets_of, small_building, workbook, zipped
from tests.support.portal import bring_in, client_of, everything, exported, member, upload, url, work

pytestmark = pytest.mark.database
BOOKKEEPING = Import, ImportFile, Task


@pytest.fixture
def client(project):
    return client_of(member(project, "admin"))


def preview(client, project, sheets, **files):
    content = workbook(**sheets) if isinstance(sheets, dict) else sheets
    response = client.post(url(project, "import_add"), {"workbook": SimpleUploadedFile("depot.xlsx", content), **files})
    assert "<progress" in client.get(response.url).text
    work()
    return Import.objects.first(), client.get(response.url).text


def confirm(client, batch, **more):
    response = client.post(batch.url("apply"), {"fingerprint": batch.preview["fingerprint"], **more})
    work()
    return client.get(response.url).text


def test_a_preview_changes_nothing_and_applying_does_what_it_showed(client, project, store):
    before = everything(*BOOKKEEPING)
    archive = SimpleUploadedFile("docs.zip", zipped({"d/P.pdf": b"pump", "d/stray.pdf": b"stray"}))
    batch, page = preview(client, project, small_building(), archive=archive)
    assert everything(*BOOKKEEPING) == before
    assert "1 document row will get a file" in page
    assert "No Document row names “d/stray.pdf”" in page
    assert sheets_of(client.get(batch.url("findings")).content)["Sheet1"][0]["Rule"] == "unnamed-file"

    assert "Applied on" in confirm(client, batch)
    assert Installation.objects.get().component.name == "P-1"
    assert dict(Version.objects.values_list("filename", "state")) == {"P.pdf": "published", "stray.pdf": "wip"}
    assert client.post(batch.url("apply"), {"fingerprint": batch.preview["fingerprint"]}).status_code == 409
    assert "nothing to apply" in preview(client, project, small_building())[1]


def test_a_folders_paths_tell_files_of_one_name_apart(client, project):
    folder = [SimpleUploadedFile("p.pdf", b"wrong"), SimpleUploadedFile("p.pdf", b"right one")]
    batch, _ = preview(client, project, small_building(), folder=folder, paths=json.dumps(["x/p.pdf", "all/d/p.pdf"]))
    confirm(client, batch)
    assert DocumentLink.objects.get().document.versions.get().size == len(b"right one")


def test_bad_input_is_named_on_the_page_and_leaves_the_project_as_it_was(client, project):
    before = everything(*BOOKKEEPING)
    _, page = preview(client, project, {"Space": [["Room", "FloorName"], ["A", "B"]]})
    assert "depot.xlsx, sheet Space, row 1: the header has no Name column" in page
    _, page = preview(client, project, small_building(), archive=SimpleUploadedFile("docs.rar", b"Rar!"))
    assert "docs.rar: is neither a folder nor a zip" in page
    assert everything(*BOOKKEEPING) == before


def test_a_fault_in_the_middle_of_applying_leaves_nothing(client, project, monkeypatch):
    batch, _ = preview(client, project, small_building())
    before = everything(*BOOKKEEPING)
    with monkeypatch.context() as patch:
        patch.setattr(apply, "_file_documents", lambda *args: 1 / 0)
        assert "nothing was changed" in confirm(client, batch)
    assert everything(*BOOKKEEPING) == before
    assert "Applied on" in confirm(client, batch)


def test_a_preview_that_the_project_has_outrun_is_shown_again_not_applied(client, project, operator):
    bring_in(operator, small_building())
    batch, _ = preview(client, project, small_building(Component=[pump(1, SerialNumber="S-2"), pump(2)]))
    save_record(actor=operator, model=Installation, pk=Installation.objects.get().pk, values={"serial_number": "Typed"})
    page = confirm(client, batch)
    assert "The project changed after the preview" in page
    assert "<del>Typed</del> → S-2" in page
    assert Installation.objects.get().serial_number == "Typed"


@pytest.mark.parametrize("withdraw", [[], ["component", "space"]])
def test_what_vanished_is_withdrawn_only_if_a_person_says_so(client, project, operator, withdraw):
    bring_in(operator, small_building())
    batch, page = preview(client, project, small_building(Component=[pump(2)], Space=[{"Name": "102"}]))
    assert "No longer in the file" in page
    page = confirm(client, batch, withdraw=withdraw)
    assert Component.objects.filter(withdrawn_at=None).count() == (1 if withdraw else 2)
    assert Space.objects.filter(withdrawn_at=None).count() == 2
    assert ("“101” is still used by “P-2”" in page) == bool(withdraw)
    assert Installation.objects.get().serial_number == "S-1"


def test_a_later_import_logs_old_and_new_values(operator):
    bring_in(operator, small_building())
    bring_in(operator, small_building(Component=[pump(1, Space="102"), pump(2)]))
    assert LogEntry.objects.get(action="component.changed").changes[0] == ["Space", "101", "102"]
    assert [space.name for space in Component.objects.get(name="P-1").spaces.all()] == ["102"]


def test_a_member_imports_only_what_their_roles_may_edit(project):
    outcome = bring_in(member(project, "designer"), small_building(Spare=[{"Name": "Seal", "TypeName": "Pump"}]))
    assert (outcome.counts["Component"].created, outcome.counts["Spare"].skipped) == (2, 1)
    assert {f.sheet for f in outcome.findings if f.rule == "not-permitted"} == {"Component", "Type", "Spare"}
    assert not Installation.objects.exists()

    contractor = member(project, "contractor")
    sheets = small_building(Floor=[{"Name": "Ground", "Elevation": 9}, {"Name": "Roof"}])
    sheets["Space"].append({"Name": "R1", "FloorName": "Roof"})
    assert bring_in(contractor, sheets).counts["Floor"].skipped == 2
    book = exported(contractor)
    assert [(row["Name"], row["Elevation"]) for row in book["Floor"]] == [("Ground", 0)]
    assert (book["Component"][0]["SerialNumber"], book["Space"][2]["FloorName"]) == ("S-1", "Roof")


def test_an_import_does_not_bring_back_what_was_withdrawn(operator):
    sheets = small_building(System=[{"Name": "Water", "ComponentNames": "P-1,P-2"}])
    bring_in(operator, sheets)
    withdraw_record(actor=operator, model=Component, pk=Component.objects.get(name="P-1").pk)
    before = everything()
    assert bring_in(operator, sheets).counts["Component"].skipped == 1
    assert everything() == before
    assert [row["ComponentNames"] for row in exported(operator)["System"]] == ["P-2"]


def test_documents_may_follow_later_and_a_changed_file_is_a_new_version(operator):
    bring_in(operator, small_building())
    assert bring_in(operator, small_building(), {"p.pdf": b"one"}).counts["Document"].updated == 1
    bring_in(operator, small_building(), {"p.pdf": b"two"})
    assert list(Document.objects.get().versions.values_list("number", "state")) == [(2, "published"), (1, "archived")]
    for files, rules in (({}, []), ({"p.pdf": b"one"}, ["value-kept"])):
        outcome = bring_in(operator, small_building(), files)
        assert (outcome.counts["Document"].unchanged, [finding.rule for finding in outcome.findings]) == (1, rules)


def test_an_import_neither_uses_nor_reveals_another_sides_draft(project):
    draft = upload(member(project, "supplier"), "p.pdf", b"same")
    bring_in(member(project, "designer"), small_building(), {"p.pdf": b"same"})
    assert DocumentLink.objects.get().document != draft.document
    assert Version.objects.get(pk=draft.pk).state == State.WORK_IN_PROGRESS


def test_text_of_any_length_and_script_is_stored_whole(operator):
    name = "機械室 😀 " + "x" * 20_000
    bring_in(operator, {"Space": [{"Name": name, "Description": "a_x0000_b", "Z": "1", "A": "2"}]})
    (row,) = exported(operator)["Space"]
    assert (row["Name"], list(row)[-2:]) == (name, ["Z", "A"])


def test_rows_that_name_different_folders_keep_different_files(operator):
    def held():
        return [link.document and link.document.versions.first().size for link in DocumentLink.objects.all()]

    sheets = {"Document": [{"Name": name, "Directory": name, "File": "manual.pdf"} for name in "ab"]}
    bring_in(operator, sheets, {"a/manual.pdf": b"1"})
    assert held() == [1, None]
    bring_in(operator, sheets, {"a/manual.pdf": b"1", "b/manual.pdf": b"1"})
    bring_in(operator, sheets, {"a/manual.pdf": b"22"})
    assert held() == [2, 1]


def test_a_row_that_names_another_file_supersedes_its_old_one(operator):
    bring_in(operator, {"Document": [{"Name": "Plan", "File": "A.pdf"}]}, {"A.pdf": b"a"})
    renamed = {"Document": [{"Name": "Plan", "File": "B.pdf"}]}
    assert [finding.rule for finding in bring_in(operator, renamed).findings] == ["missing-file"]
    bring_in(operator, renamed, {"B.pdf": b"b"})
    assert dict(Version.objects.values_list("filename", "state")) == {"A.pdf": "archived", "B.pdf": "published"}


def test_a_discarded_preview_leaves_the_home_page_and_can_be_made_again(client, project):
    batch, _ = preview(client, project, small_building())
    assert "is not applied" in client.get(project.get_absolute_url()).text
    assert "was discarded" in client.post(batch.url("discard"), follow=True).text
    assert "is not applied" not in client.get(project.get_absolute_url()).text
    assert client.post(batch.url("apply"), {"fingerprint": batch.preview["fingerprint"]}).status_code == 409
    client.post(batch.url("preview"))
    work()
    assert "Applied on" in confirm(client, Import.objects.get())
    assert client.post(batch.url("discard")).status_code == 409


def test_a_rows_changes_are_shown_together_with_times_written_like_days(client, project, operator):
    bring_in(operator, sheets := small_building())
    sheets["Component"] = [pump(1, Description="New", InstallationDate="2010-05-10T09:00:00")]
    ((sheet, row, name, changes),) = preview(client, project, sheets)[0].preview["updated"]
    assert (sheet, row, name) == ("Component", 2, "P-1")
    assert {column: new for column, _, new in changes} == {
        "Description": "New",
        "InstallationDate": "10-May-2010 09:00",
    }
