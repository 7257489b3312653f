import io
import json

import pytest
from django.core.management import CommandError, call_command

from documents.models import Version
from handover.demo.load import load_demo
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import across_projects, in_project
from tests.support.files import pump, sheets_of, small_building, workbook, zipped
from tests.support.portal import everything, exported
from tests.support.servers import manage


@pytest.fixture
def book(tmp_path):
    (path := tmp_path / "depot.xlsx").write_bytes(workbook(**small_building()))
    return path


def run(*arguments):
    call_command(*map(str, arguments), stdout=(out := io.StringIO()))
    return out.getvalue()


def test_commands_set_up_a_new_database_and_keep_their_exit_statuses(book, tmp_path):
    done = manage(tmp_path / "data", "import_file", "depot", book, "--create", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    outcome = json.loads(done.stdout)
    counts = {"read": 2, "created": 2, "updated": 0, "unchanged": 0, "merged": 0, "skipped": 0}
    assert outcome["counts"]["Component"] == counts
    assert set(outcome["findings"][0]) == {"severity", "rule", "sheet", "row", "column", "message"}

    book.write_bytes(b"no workbook")
    refused = manage(tmp_path / "data", "import_file", "depot", book, "--json")
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (2, "", 1)
    assert "depot.xlsx: is neither a COBie workbook" in refused.stderr


def test_convert_merges_files_with_no_database(book, tmp_path):
    (more := tmp_path / "more.xlsx").write_bytes(workbook(Component=[pump(3)]))
    assert manage(tmp_path / "data", "convert", book, more, tmp_path / "out.xlsx").returncode == 0
    assert [row["Name"] for row in sheets_of((tmp_path / "out.xlsx").read_bytes())["Component"]] == [
        "P-1",
        "P-2",
        "P-3",
    ]
    assert not (tmp_path / "data/portal.sqlite3").exists()


def test_a_dry_run_reports_and_leaves_nothing(db, book, settings):
    before, stored = everything(), set(settings.DATA_DIR.glob("vault/**/*"))
    assert (
        json.loads(run("import_file", "new", book, "--create", "--dry-run", "--json"))["counts"]["Space"]["created"]
        == 2
    )
    assert (everything(), set(settings.DATA_DIR.glob("vault/**/*"))) == (before, stored)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("import_file new {book}", "no project “new”. Add --create"),
        ("import_file a/b {book} --create", "“a/b” cannot be created"),
        ("import_file new {book} {folder}/absent.xlsx --create", "absent.xlsx: cannot be opened"),
        ("import_file new {book} --create --documents {folder}/absent", "absent: cannot be opened"),
        ("import_file new {book} --create --author nobody", "not an e-mail address"),
        ("export_project depot dwg {folder}/out", "no format “dwg”"),
        ("export_project depot cobie {folder}/absent/out.xlsx", "cannot be written"),
        ("export_project depot cobie {book} --facility Annex", "no facility “Annex”"),
        ("convert {book} {folder}/out.dwg", "Cannot write"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(project, book, arguments, message):
    before = everything(), book.read_bytes()
    with pytest.raises(CommandError, match=message) as refused:
        run(*arguments.format(book=book, folder=book.parent).split())
    assert refused.value.returncode == 2
    assert (everything(), book.read_bytes()) == before
    assert list(book.parent.iterdir()) == [book]


def test_several_workbooks_share_one_zip_of_documents(db, book, tmp_path):
    (more := tmp_path / "more.xlsx").write_bytes(workbook(Document=[{"Name": "Plan", "File": "plan.pdf"}]))
    (archive := tmp_path / "docs.zip").write_bytes(zipped({"p.pdf": b"1", "plan.pdf": b"2", "stray.pdf": b"3"}))
    printed = run("import_file", "new", book, more, "--create", "--documents", archive)
    assert printed.count("No Document row names") == 1
    with across_projects():
        states = dict(Version.objects.values_list("filename", "state"))
    assert states == {"p.pdf": "published", "plan.pdf": "published", "stray.pdf": "wip"}


def test_the_demo_fills_every_sheet_and_has_a_pdf_for_every_document_row(db):
    project = load_demo()
    sheets = exported(Actor.as_operator(project))
    assert all(sheets.values())
    with in_project(project):
        published = Version.objects.filter(state="published", filename__endswith=".pdf")
        assert {row["File"] for row in sheets["Document"]} == {version.filename for version in published}
