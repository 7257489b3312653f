from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from handover import models
from handover.demo.building import NAME
from handover.demo.operations import add_operations
from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.core.kinds import COBIE_KINDS
from handover.models.schema import EDITORS_OF, MODEL_OF, data_fields
from handover.registry import PAGES
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import restore_record, withdraw_record
from portal.errors import Refused
from portal.generic.choice_fields import choice_value
from portal.models import LogEntry
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.files import pump, sheets_of, small_building
from tests.support.forms import fields_in, fields_on
from tests.support.portal import bring_in, client_of, everything, exported, member, new_project, url
from tests.support.world import demo_workbook


@pytest.fixture
def admin(project):
    actor = member(project, "admin")
    bring_in(actor, small_building())
    return actor


def named(model, name):
    return model.objects.get(name=name)


def test_every_record_model_has_rights_pages_and_columns():
    concrete = {m for m in vars(models).values() if isinstance(m, type) and issubclass(m, models.RecordModel)}
    assert concrete - {models.RecordModel} == set(MODEL_OF.values())
    assert set(EDITORS_OF) == set(PAGES) == set(MODEL_OF)
    for kind, field in COLUMN_OF:
        assert field in ("", "children") or field in data_fields(MODEL_OF[kind])


@pytest.mark.parametrize("in_admin", [False, pytest.param(True, marks=pytest.mark.thorough)])
def test_every_kind_can_be_added_and_a_form_sent_untouched_changes_nothing(project, in_admin):
    client = client_of(actor := member(project, "admin"))
    bring_in(actor, demo_workbook())
    add_operations(actor)
    for kind in COBIE_KINDS:
        model = MODEL_OF[kind]
        record = model.objects.first()
        edit = reverse(f"admin:handover_{kind}_change", args=[record.pk]) if in_admin else record.url("edit")
        before = everything()
        assert client.post(edit, fields_on(client.get(edit))).status_code == 302, kind
        assert everything() == before, kind

        add = reverse(f"admin:handover_{kind}_add") if in_admin else url(project, f"{kind}_add")
        typed = {"name": "New", "email": "new@example.com", "serial_number": "New", "description": "New"}
        typed["facility"] = choice_value(models.Facility.objects.get(name=NAME)) if kind != "site" else ""
        assert client.post(add, fields_on(client.get(add)) | typed).status_code == 302, kind
        added = model.objects.order_by("pk").last()
        assert (added.imported_in, added.created_by.email) == (None, actor.user.email)
        assert LogEntry.objects.first().action == f"{kind}.created"
        for page in ("detail", "history", "withdraw"):
            assert client.get(added.url(page)).status_code == 200


def test_an_edit_is_logged_with_old_and_new_values_and_reaches_the_export(admin):
    client, asset = client_of(admin), named(models.Component, "P-1")
    spaces = [choice_value(space) for space in models.Space.objects.all()]
    client.post(asset.url("edit"), fields_on(client.get(asset.url("edit"))) | {"name": "<b>=1+1</b>", "spaces": spaces})
    assert LogEntry.objects.first().changes == [["Name", "P-1", "<b>=1+1</b>"], ["Spaces", "101", "101, 102"]]
    assert [exported(admin)["Component"][0][header] for header in ("Name", "Space")] == ["<b>=1+1</b>", "101, 102"]
    for page in (asset.url("detail"), asset.url("history"), url(admin.project, "component_list")):
        assert "&lt;b&gt;=1+1" in client.get(page).text
        assert "<b>=1+1" not in client.get(page).text


def test_a_stale_form_is_refused_and_keeps_what_was_typed(admin):
    client, asset = client_of(admin), named(models.Component, "P-1")
    opened = fields_on(client.get(asset.url("edit")))
    save_record(actor=admin, model=models.Component, pk=asset.pk, values={"bar_code": "theirs"})
    response = client.post(asset.url("edit"), opened | {"description": "mine"})
    assert "Someone changed this record" in response.text
    assert (response.status_code, fields_in(response.text)["description"]) == (409, "mine")
    assert named(models.Component, "P-1").bar_code == "theirs"


def test_imported_text_shows_until_it_is_replaced_or_dropped(operator):
    bring_in(operator, small_building(Component=[pump(1, Space="Shed", InstallationDate="2020-02-30")]))
    client, asset = client_of(member(operator.project, "admin")), models.Component.objects.get()
    assert "Shed <small>(as imported)" in client.get(asset.get_absolute_url()).text
    client.post(asset.url("edit"), fields_on(client.get(asset.url("edit"))) | {"drop_spaces": "on"})
    installation = models.Installation.objects.get()
    save_record(
        actor=operator, model=models.Installation, pk=installation.pk, values={"installed_on": date(2020, 3, 1)}
    )
    (row,) = exported(operator)["Component"]
    assert (row["Space"], row["InstallationDate"]) == ("n/a", "2020-03-01T00:00:00")


def test_the_service_checks_the_right_the_key_and_the_project(admin):
    with pytest.raises(PermissionDenied):
        save_record(actor=member(admin.project, "contractor"), model=models.Floor, values={"name": "Roof"})
    with pytest.raises(ValidationError, match="“Ground” already exists"):
        save_record(actor=admin, model=models.Floor, values={"name": " GROUND"})
    with pytest.raises(ValidationError, match="already exists"):
        save_record(actor=admin, model=models.Installation, values={"component": named(models.Component, "P-1")})
    foreign = save_record(actor=Actor.as_operator(new_project("other")), model=models.Floor, values={"name": "Theirs"})
    with pytest.raises(ValidationError, match="of this project"):
        save_record(actor=admin, model=models.Space, values={"name": "New", "floor": foreign})
    for add in (url(admin.project, "space_add"), reverse("admin:handover_space_add")):
        page = client_of(admin).post(add, {"name": "New", "floor": choice_value(foreign)}).text
        assert "Choose from the list" in page
        assert "Theirs" not in page


def test_a_record_may_not_refer_into_another_facility(admin):
    bring_in(admin, small_building(Floor=[{"Name": "Loft"}]), facility_name="Annex")
    space = models.Space.objects.filter(facility__name="Depot").first()
    with pytest.raises(ValidationError, match="is in “Annex”"):
        save_record(actor=admin, model=models.Space, pk=space.pk, values={"floor": named(models.Floor, "Loft")})


def test_withdrawal_takes_along_what_describes_a_record_and_can_be_undone(admin):
    asset = named(models.Component, "P-1")
    save_record(actor=admin, model=models.Attribute, values={"name": "Head", "subject": asset})
    save_record(actor=admin, model=models.System, values={"name": "Water", "components": [asset]})
    before = exported(admin)
    withdraw_record(actor=admin, model=models.Component, pk=asset.pk, reason="Not fitted")
    during = exported(admin)
    assert ([row["Name"] for row in during["Component"]], during["Attribute"]) == (["P-2"], [])
    assert during["System"][0]["ComponentNames"] == "n/a"
    assert "P-1" in client_of(admin).get(url(admin.project, "component_list") + "?withdrawn=1").text
    with pytest.raises(Refused, match="Restore that first"):
        restore_record(actor=admin, model=models.Attribute, pk=models.Attribute.objects.get().pk)
    restore_record(actor=admin, model=models.Component, pk=asset.pk)
    assert exported(admin) == before


def test_what_goes_along_is_logged_and_waits_for_its_other_end(admin):
    first, second = models.Component.objects.all()
    save_record(actor=admin, model=models.Connection, values={"name": "Pipe", "first": first, "second": second})
    assert "with 1 installation, 1 connection." in client_of(admin).get(first.url("withdraw")).text
    for asset in (first, second):
        withdraw_record(actor=admin, model=models.Component, pk=asset.pk)
    assert LogEntry.objects.get(action="installation.withdrawn").changes == [["reason", "", "Along with P-1"]]
    assert "“P-2”, which is withdrawn" in restore_record(actor=admin, model=models.Component, pk=first.pk)[0]
    assert exported(admin)["Connection"] == []


def test_a_wrong_facility_can_be_corrected_and_none_is_not_enough(admin):
    bring_in(admin, {"Floor": [{"Name": "Loft"}]}, facility_name="Annex")
    depot, annex = (named(models.Facility, name) for name in ("Depot", "Annex"))
    with pytest.raises(ValidationError, match="Choose the facility"):
        save_record(actor=admin, model=models.Space, values={"name": "New"})
    with pytest.raises(ValidationError, match="“101” refers to this"):
        save_record(actor=admin, model=models.Floor, pk=named(models.Floor, "Ground").pk, values={"facility": annex})
    save_record(actor=admin, model=models.Floor, pk=named(models.Floor, "Loft").pk, values={"facility": depot})
    assert [row["Name"] for row in exported(admin, facility_name="Depot")["Floor"]] == ["Ground", "Loft"]


def test_a_members_own_text_that_an_edit_replaces_is_in_the_log(admin):
    rows = [{"Name": "Water", "ComponentNames": f"P-{n}", "Description": f"row {n}"} for n in (1, 2)]
    bring_in(admin, {"System": rows})
    save_record(actor=admin, model=models.System, pk=models.System.objects.get().pk, values={"description": "Both"})
    assert [old for _, old, _ in LogEntry.objects.first().changes] == ["row 1", "row 2"]


def test_a_record_in_use_is_not_withdrawn(admin):
    with pytest.raises(Refused, match="still used by 2 assets, such as “P-1”"):
        withdraw_record(actor=admin, model=models.Space, pk=named(models.Space, "101").pk)
    save_record(actor=admin, model=models.Issue, values={"name": "Leak", "subject": named(models.Component, "P-2")})
    with pytest.raises(Refused, match="still used by “Leak”"):
        withdraw_record(actor=admin, model=models.Component, pk=named(models.Component, "P-2").pk)


def test_a_file_is_uploaded_onto_any_record_and_shows_on_the_assets_page(admin):
    client, warranty = client_of(admin), models.Warranty.objects.get()
    values = {"name": "Certificate", "subject": choice_value(warranty), "upload": SimpleUploadedFile("cert.pdf", b"c")}
    assert client.post(url(admin.project, "documentlink_add"), values).status_code == 302
    row = exported(admin)["Document"][1]
    assert (row["SheetName"], row["RowName"], row["File"]) == ("Type", "Pump", "cert.pdf")

    gap = named(models.DocumentLink, "Pump data")
    client.post(
        gap.url("edit"), fields_on(client.get(gap.url("edit"))) | {"upload": SimpleUploadedFile("late.pdf", b"p")}
    )
    page = client.get(named(models.Component, "P-1").get_absolute_url()).text
    assert all(text in page for text in ("late.pdf", "S-1", "Parts 2", "Documents of its type"))


def test_a_list_searches_filters_sorts_pages_and_exports(admin):
    bring_in(admin, small_building(Component=[pump(n, Space="102" if n % 2 else "101") for n in range(1, 121)]))
    client, address = client_of(admin), url(admin.project, "component_list")

    def names(**query):
        return [row.record.name for row in client.get(address, query).context["table"].page]

    assert names(q="s-1") == ["P-1"]
    assert len(names(page=3)) == len(names(page=99)) == 20
    assert names(sort="-name")[0] == "P-99"
    in_room = {"spaces": choice_value(named(models.Space, "102")), "q": "P-11", "sort": "-name"}
    assert names(**in_room) == ["P-119", "P-117", "P-115", "P-113", "P-111", "P-11"]
    assert [
        row["Name"] for row in sheets_of(client.get(address, in_room | {"export": "xlsx"}).content)["Sheet1"]
    ] == names(**in_room)
    assert names(spaces="space:x", sort="nonsense") == names(q="\0") == []


def test_query_counts_do_not_grow_with_the_project(admin):
    def counts(project):
        client = client_of(member(project, "admin"))
        with in_project(project):
            asset = models.Component.objects.first()
        pages = [url(project, f"{kind}_list") for kind in ("component", "attribute", "installation")]
        found = []
        for page in [*pages, asset.get_absolute_url(), project.get_absolute_url()]:
            client.get(page)
            with CaptureQueriesContext(connection) as queries:
                client.get(page)
            found.append(len(queries))
        return found

    def project_of(size):
        attributes = [{"Name": f"A{n}", "SheetName": "Component", "RowName": "P-0"} for n in range(size)]
        sheets = small_building(Component=[pump(n, SerialNumber=n) for n in range(size)], Attribute=attributes)
        bring_in(Actor.as_operator(project := new_project(f"size-{size}")), sheets)
        return project

    assert counts(project_of(3)) == counts(project_of(40))
