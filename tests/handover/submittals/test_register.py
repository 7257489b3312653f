"""The register and its schedule."""

import csv
import io
import json
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils import timezone
from pypdf import PdfReader

from handover.models import Import, ProductType, Register, RegisterItem, Schedule
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import withdraw_record
from handover.services.submittals.register import accept_register, current_items
from handover.services.submittals.schedule import record_concurrence
from portal.errors import Refused
from tests.support.files import real_file, sheets_of, small_building, workbook
from tests.support.forms import fields_on
from tests.support.portal import bring_in, client_of, everything, exported, url, work
from tests.support.submittals import fresh


def log(*titles, **cells):
    return {"Log": [{"Number": n, "Section": "03 30 00", "Title": title} | cells for n, title in enumerate(titles, 1)]}


def upload(actor, content, page="items_import"):
    client = client_of(actor)
    client.post(url(actor.project, page), {"file": SimpleUploadedFile("log.xlsx", content)})
    work()
    return client, Import.objects.first()


def apply(client, batch, **more):
    batch.refresh_from_db()
    client.post(batch.url("apply"), {"fingerprint": batch.preview["fingerprint"], **more})
    work()


def decide(team, item, concurs=True, note="", **options):
    options = {"actor": team.representative, "seen": timezone.now()} | options
    return record_concurrence(item_ids=[item.pk], concurs=concurs, note=note, **options)


@pytest.mark.database
def test_the_real_files_import_by_command_and_our_export_of_them_changes_nothing(project, operator, tmp_path):
    def run(path):
        call_command("import_file", "depot", str(path), "--json", stdout=(out := io.StringIO()))
        return json.loads(out.getvalue())["counts"]["Register"]

    for name, count in {"pype-log-a.xlsx": 595, "08 71 00.sec": 7, "22_00_00.sec": 8, "23_30_00.SEC": 42}.items():
        assert run(real_file(f"data/register/{name}"))["created"] == count
    before = everything()
    assert run(real_file("data/register/pype-log-a.xlsx"))["unchanged"] == 595
    assert everything() == before
    call_command("export_project", "depot", "register", str(tmp_path / "out.xlsx"), stdout=io.StringIO())
    assert run(tmp_path / "out.xlsx")["unchanged"] == RegisterItem.objects.values("number").distinct().count() == 652


def test_items_are_typed_in_or_generated_once_for_each_type(team):
    bring_in(team.admin, small_building())
    client, page = client_of(team.designer), url(team.project, "registeritem_add")
    client.post(page, fields_on(client.get(page)) | {"name": "Pump curves", "category": "Product Data"})
    save_record(
        actor=team.designer,
        model=RegisterItem,
        pk=current_items().get().pk,
        values={"product_type": ProductType.objects.get()},
    )
    page = url(team.project, "items_generate")
    for _ in range(2):
        client.post(page, {"wanted": ["product data", "O&M manual", "warranty"], "approval_by": "Owner Approval"})
    assert list(map(str, current_items())) == ["#1 Pump curves", "#2 Pump O&M manual", "#3 Pump warranty"]


def test_a_log_that_is_not_recognised_is_mapped_by_hand(team):
    rows = [["Projekt"], ["Pos", "Was", "Termin", "Intern"], ["A1", "Türen", "01/02/2027", "x"]]
    client, batch = upload(team.admin, workbook(Liste=rows))
    assert batch.url("columns") in client.get(batch.get_absolute_url()).text
    assert "Türen" in client.get(batch.url("columns")).text
    assert "Only one column can be Title" in client.post(batch.url("columns"), {"0": "name", "1": "name"}).text
    client.post(batch.url("columns"), {"0": "number", "1": "name", "2": "submit_by", "3": "-", "order": "day"})
    work()
    assert not current_items().exists()
    apply(client, batch)
    item = current_items().get()
    assert (str(item), item.schedule.submit_by, item.extra) == ("#A1 Türen", date(2027, 2, 1), [])


@pytest.mark.parametrize("is_accepted", [False, True])
def test_a_batch_replaces_the_register_but_after_acceptance_spares_the_contractors_items(team, is_accepted):
    bring_in(team.designer, log("Mix", "Rebar", "Forms", "Curing"))
    mix, rebar, forms, _ = current_items()
    team.date(mix)
    team.ask_guest(forms)
    if is_accepted:
        accept_register(actor=team.representative, seen=timezone.now())
    client, batch = upload(team.designer, workbook(**log("Mix", "Rebar", Paragraph="1.2")))
    apply(client, batch, withdraw="registeritem")
    assert (fresh(mix).paragraph, fresh(rebar).paragraph) == ("" if is_accepted else "1.2", "1.2")
    assert [item.name for item in current_items()] == ["Mix", "Rebar", "Forms"][: 2 + is_accepted]
    assert batch.preview["counts"]["Register"]["skipped"] == is_accepted


def test_only_the_representative_accepts_and_only_what_they_saw(team):
    seen = timezone.now()
    team.item()
    with pytest.raises(PermissionDenied):
        accept_register(actor=team.designer, seen=timezone.now())
    with pytest.raises(Refused, match="changed while"):
        accept_register(actor=team.representative, seen=seen)
    client = client_of(team.representative)
    client.post(
        url(team.project, "items_accept"), {"seen": client.get(url(team.project, "registeritem_list")).context["now"]}
    )
    assert Register.current().accepted_by == "representative"


def test_dates_are_set_in_bulk_worked_back_and_flagged(team):
    first, second, other = team.item("A"), team.item("B"), team.item("C", section="08 71 00")
    client, page = client_of(team.contractor), url(team.project, "items_dates")
    client.post(f"{page}?all=on&section=23 21 23", {"needed_on": "2027-03-31", "lead_days": 28, "activity": "A10"})
    assert set(Schedule.objects.values_list("submit_by", "approve_by")) == {(date(2027, 2, 17), date(2027, 3, 3))}
    assert fresh(other).schedule is None
    client.post(
        f"{page}?items={first.pk}", fields_on(client.get(f"{page}?items={first.pk}")) | {"submit_by": "2027-02-25"}
    )
    team.date(second, approve_by=date(2027, 4, 1))
    listed = client.get(url(team.project, "schedule_list")).text
    assert (listed.count("Under 10 working days"), listed.count("Dates out of order")) == (1, 1)


def test_dates_come_by_spreadsheet_and_change_nothing_else(team):
    item = team.item()
    accept_register(actor=team.representative, seen=timezone.now())
    (row,) = sheets_of(exported(team.contractor, "register"))["Register"]
    for needed_on in (date(2027, 3, 31), date(2027, 4, 7)):
        rows = [row | {"Title": "Changed", "Needed on site": needed_on, "Lead time (days)": 28}, {"Title": "New"}]
        apply(*upload(team.contractor, workbook(Register=rows), "items_import_dates"))
    assert (current_items().get().name, fresh(item).schedule.submit_by) == ("Pump data", date(2027, 2, 24))
    bring_in(team.contractor, {"Dates": [{"No.": 1, "Activity": "A20"}]})
    assert fresh(item).schedule.activity == "A20"


def test_concurrence_needs_a_note_to_object_and_lapses_with_a_change(team):
    team.date(item := team.item())
    with pytest.raises(ValidationError, match="Explain why"):
        decide(team, item, concurs=False)
    with pytest.raises(PermissionDenied):
        decide(team, item, actor=team.contractor)
    decide(team, item, concurs=False, note="Too tight")
    assert fresh(item).schedule.concurrence == "Not concurred"
    client, page = client_of(team.representative), f"{url(team.project, 'items_concur')}?items={item.pk}"
    client.post(page, fields_on(client.get(page)) | {"concurs": "yes"})
    team.date(item)
    assert fresh(item).schedule.concurrence == "Concurred"
    seen = timezone.now()
    team.date(item, lead_days=35.0)
    assert fresh(item).schedule.concurrence == "Awaited"
    with pytest.raises(Refused, match="changed while"):
        decide(team, item, seen=seen)


def test_a_transmittal_locks_the_dates_on_every_road(team):
    team.date(item := team.item())
    team.send(item, {"a.pdf": b"a"})
    before, schedule = list(Schedule.objects.values()), fresh(item).schedule
    assert team.date(item, activity="Late") == (0, 1)
    assert bring_in(team.contractor, {"Dates": [{"Number": 1, "Activity": "Late"}]}).counts["Register"].skipped == 1
    with pytest.raises(Refused, match="locked"):
        save_record(actor=team.admin, model=Schedule, pk=schedule.pk, values={"activity": "Late"})
    for model, pk in ((Schedule, schedule.pk), (RegisterItem, item.pk)):
        with pytest.raises(Refused, match="transmitted"):
            withdraw_record(actor=team.admin, model=model, pk=pk)
    assert list(Schedule.objects.values()) == before


def test_the_exports_say_where_each_item_stands(team):
    team.date(item := team.item(category="Product Data"))
    team.send(item, {"a.pdf": b"a"})
    team.act(item, "Approved with comment", note="Paint it red")
    heading, row = csv.reader(io.StringIO(exported(team.designer, "specsintact").decode()))
    assert (heading[2:4], len(row)) == (["23 21 23", "SD-03 Product Data"], 18)
    assert (row[1], row[5], row[6], row[14]) == ("23 21 23-1", "G", "02/17/2027", "B")
    assert sheets_of(exported(team.designer, "register"))["Register"][0]["Status"] == "Approved with comment"
    assert "23 21 23-1" in PdfReader(io.BytesIO(exported(team.designer, "register-pdf"))).pages[0].extract_text()
    with pytest.raises(PermissionDenied):
        exported(team.owner, "register")


def test_the_lists_are_the_projects_own(team):
    client, page = client_of(team.admin), url(team.project, "submittal_lists")
    typed = {
        "types": "Mockups\nSamples",
        "min_review_days": 5,
        "holidays": "25-Dec-2026",
        "name_6": "Void",
        "name_5": "",
    }
    assert client.post(page, fields_on(client.get(page)) | typed).status_code == 302
    assert (Register.current().types, Register.current().holidays) == (["Mockups", "Samples"], ["2026-12-25"])
    team.send(item := team.item(), {"a.pdf": b"a"})
    with pytest.raises(ValidationError, match="project's list"):
        team.act(item, "Information Only")
    assert not team.act(item, "Void").may_proceed
    assert (fresh(item).status, exported(team.owner)["Document"]) == ("closed", [])


def test_a_blank_or_unreadable_cell_leaves_the_contractors_dates(team):
    sheets = log("Mix", **{"Needed on site": "2027-06-01", "Lead time": 28})
    bring_in(team.admin, sheets)
    team.date(item := current_items().get(), submit_by=date(2027, 2, 1))
    bring_in(team.admin, sheets)
    bring_in(team.contractor, {"Dates": [{"Number": "001", "Description": "Concrete", "Submit by": "TBD"}]})
    assert fresh(item).schedule.submit_by == date(2027, 2, 1)
    bring_in(team.contractor, {"Dates": [{"Number": "001", "Description": "Concrete", "Needed on site": "2027-09-01"}]})
    assert fresh(item).schedule.approve_by == date(2027, 8, 4)


def test_a_row_copied_in_our_export_is_a_new_item_with_an_id_of_its_own(team):
    team.item()
    (row,) = sheets_of(exported(team.designer, "register"))["Register"]
    bring_in(team.designer, {"Register": [row, row | {"Number": 2, "Title": "Valve data"}]})
    assert len(set(current_items().values_list("ext_identifier"))) == 2
