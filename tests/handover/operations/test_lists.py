import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse

from handover.models import Classification, ClassificationEntry, Job, Space
from handover.services.records import lists
from portal.errors import Refused
from tests.support.files import real_file, sheets_of
from tests.support.forms import fields_on
from tests.support.portal import bring_in, client_of, exported, member, new_project, url

ROOMS = "Code;Title\n13-11 00 00;Interaction\n13-11 11 00;Meeting\n13-11 11 11;Briefing room\n"


def import_classification(path, *options):
    arguments = [str(path), "--name", path.stem, "--json", *options]
    call_command("import_classification", *arguments, stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())["counts"]["Classification"]


@pytest.fixture
def rooms(tmp_path, operator):
    (path := tmp_path / "Rooms.csv").write_text(ROOMS)
    import_classification(path, "--project", "depot")
    system = Classification.objects.get(name="Rooms")
    lists.choose_classifications(actor=operator, choices={"CategorySpace": (system, "")})
    return system


@pytest.mark.database
@pytest.mark.parametrize(
    ("name", "size", "code", "parent"),
    [
        ("Uniclass2015_SL_v1_30.xlsx", 1139, "SL_20_15_59", "SL_20_15"),
        ("Uniclass2015_Pr_v1_34.xlsx", 8309, "Pr_15_31_04", "Pr_15_31"),
        ("masterformat-2016.csv", 8774, "03 35 43.13", "03 35 43"),
        ("Omniclass_OCCS.ifc", 8501, "13-11 11 00", "13-11 00 00"),
        ("NS3451.ifc", 313, "231", "23"),
    ],
)
def test_the_real_files_import(project, operator, name, size, code, parent):
    path = real_file(f"data/classification/{name}")
    assert import_classification(path)["created"] == size
    system = Classification.objects.get(name=path.stem)
    assert system.entries.get(code=code).parent.code == parent
    assert import_classification(path)["unchanged"] == size

    lists.choose_classifications(actor=operator, choices={"CategoryProduct": (system, "")})
    browser = client_of(member(project, "designer"))
    found = browser.get(url(project, "codes"), {"list": "CategoryProduct", "q": code}).json()["choices"]
    assert found[0]["value"].startswith(f"{code}: ")
    assert len(browser.get(url(project, "producttype_add")).content) < 50_000


def test_masterformats_groups_hold_their_sections(project, tmp_path):
    codes = ["03 00 00", "03 30 00", "03 31 00", "03 31 10", "03 31 13", "03 41 00"]
    (path := tmp_path / "Sections.csv").write_text("".join(f"{code},Title\n" for code in codes))
    import_classification(path)
    parents = [Classification.objects.get(name="Sections").entries.get(code=code).parent.code for code in codes[1:]]
    assert parents == ["03 00 00", "03 30 00", "03 31 00", "03 31 00", "03 00 00"]


@pytest.mark.parametrize("content", [b"", b"Dear all,\nthe list follows.\n", b"ISO-10303-21;\nbroken"])
def test_another_file_is_refused(project, tmp_path, content):
    (path := tmp_path / "wrong.csv").write_bytes(content)
    with pytest.raises(CommandError, match=r"wrong\.csv: "):
        import_classification(path)


def test_a_workbooks_pick_lists_become_the_projects_classifications(project):
    import_classification(real_file("data/cobie/duplex-handover.xlsx"), "--project", "depot")
    assert all(lists.offered_choices(name) for name in ("CategorySpace", "CategoryProduct", "CategoryRole"))


def test_codes_are_matched_by_code_and_exports_carry_the_list(operator, rooms):
    spaces = [{"Name": "1", "Category": "13.11.11.11: Another title"}, {"Name": "2", "Category": "99: Briefing room"}]
    findings = bring_in(operator, {"Space": spaces}).findings
    assert [finding.row for finding in findings if finding.rule == "outside-pick-list"] == [3]
    assert "13-11 11 00: Meeting" in [row["CategorySpace"] for row in exported(operator)["PickLists"]]


def test_an_entry_in_use_is_retired_and_not_deleted(project, rooms, save):
    save(Space, name="1", category="13-11 11 11: Briefing room")
    entry, browser = rooms.entries.get(code="13-11 11 11"), client_of(admin := member(project, "admin"))
    delete = reverse("admin:handover_classificationentry_delete", args=[entry.pk])
    assert browser.post(delete, {"post": "yes"}).status_code == 403
    with pytest.raises(Refused, match="in use"):
        lists.delete_entry(user=admin.user, entry=entry)
    change = reverse("admin:handover_classificationentry_change", args=[entry.pk])
    assert "is in use" in browser.post(change, {"code": "77", "title": entry.title}).text
    assert browser.post(change, {"code": entry.code, "title": entry.title, "is_retired": "on"}).status_code == 302
    assert lists.offered_choices("CategorySpace") == ["13-11 00 00: Interaction", "13-11 11 00: Meeting"]
    assert not lists.is_unlisted("CategorySpace", Space.objects.get().category)
    save(Space.objects.get(), category="")
    assert browser.post(delete, {"post": "yes"}).status_code == 302
    assert rooms.entries.count() == 2


def test_an_admin_imports_for_their_own_project_only(project):
    other, browser = new_project("other"), client_of(member(project, "admin"))
    for owner, status in (("", 200), (other.pk, 200), (project.pk, 302)):
        typed = {"name": "Rooms", "project": owner, "file": SimpleUploadedFile("r.csv", ROOMS.encode("utf-16"))}
        assert browser.post(reverse("admin:handover_classification_import"), typed).status_code == status
    assert [(each.project, each.entries.count()) for each in Classification.objects.filter(name="Rooms")] == [
        (project, 3)
    ]
    changelist = reverse("admin:handover_classificationentry_changelist")
    assert "Briefing" not in client_of(member(other, "admin")).get(changelist, {"q": "13"}).text


def test_a_classification_is_imported_on_the_projects_own_page(project):
    browser, page = client_of(member(project, "admin")), url(project, "classification_import")
    done = browser.post(page, {"name": "Rooms", "file": SimpleUploadedFile("r.csv", ROOMS.encode())}, follow=True)
    assert ("New: 3." in done.text, Classification.objects.get(name="Rooms").project) == (True, project)
    assert "r.csv" in browser.post(page, {"name": "None", "file": SimpleUploadedFile("r.csv", b"%PDF-1.4")}).text


def test_a_project_edits_its_own_copy_of_a_pick_list(project, operator, save):
    browser = client_of(member(project, "admin"))
    shared = ClassificationEntry.objects.filter(system__pick_list="JobType").first()
    change = reverse("admin:handover_classificationentry_change", args=[shared.pk])
    assert browser.post(change, {"title": "Mine"}).status_code == 403
    save(Job, name="Tuning", category="Adjustment")
    typed = fields_on(browser.get(page := url(project, "pick_list_edit", "JobType")))
    lines = set(typed["entries"].splitlines()) - {"Adjustment: PM", "Calibration: PM"}
    assert (
        browser.post(
            page, typed | {"entries": "\n".join([*lines, "", " Audit: yearly ", "Leak : Trouble"])}
        ).status_code
        == 302
    )
    own = ClassificationEntry.objects.filter(system__project=project)
    changed = own.filter(title__in=["Adjustment", "Calibration", "Audit: yearly", "Leak"])
    assert list(changed.values_list("title", "job_sheet", "is_retired")) == [
        ("Adjustment", "PM", True),
        ("Audit: yearly", "", False),
        ("Leak", "Trouble", False),
    ]
    typed = {"system": Classification.objects.get(project=project).pk, "title": "Drill", "job_sheet": "Emergency"}
    assert browser.post(reverse("admin:handover_classificationentry_add"), typed).status_code == 302
    assert {"Drill", "Inspection"} <= {row["JobType"] for row in exported(operator)["PickLists"]}
    save(Job, name="Fire drill", category="Drill")
    assert [row["TaskName"] for row in sheets_of(exported(operator, "cobie2007"))["Emergency"]] == ["Fire drill"]


@pytest.mark.parametrize(
    "text",
    [
        "No,Code,Description,Title\n1,A1,Long,Pumps\n2,A2,Longer,Fans\n",
        "Kennung,Bezeichnung\nA1,Pumps\nA2,Fans\n",
        "Class code,Class title\nA1,Pumps\nA2,Fans\nTotal,2\n",
    ],
)
def test_the_right_columns_and_rows_are_taken(project, tmp_path, text):
    (path := tmp_path / "Own.csv").write_text(text)
    import_classification(path)
    assert list(map(str, Classification.objects.get(name="Own").entries.all())) == ["A1: Pumps", "A2: Fans"]


def test_a_partial_file_nests_among_the_stored_entries(project, tmp_path):
    for rows in ("A,Top,\nB,Kid,A\n", "B,Renamed,\nC,New,A\n", "A,Top,C\n"):
        (path := tmp_path / "Own.csv").write_text(f"Code,Title,Parent\n{rows}")
        import_classification(path)
    entries = Classification.objects.get(name="Own").entries
    assert list(entries.values_list("code", "parent__code")) == [("A", None), ("B", "A"), ("C", "A")]
