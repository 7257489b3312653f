"""The 2007 workbook, through the database."""

import pytest

from handover.demo.load import load_demo
from handover.exchange.cobie.pilot.sheets import HEADERS
from handover.models import Component, Floor, IssuedRow, Space
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import restore_record, withdraw_record
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.files import real_file, sheets_of, small_building
from tests.support.portal import bring_in, everything, exported, new_project
from tests.support.submittals import Team, pdf


def pilot(actor, format="cobie2007"):
    return sheets_of(exported(actor, format))


def filled(row):
    return {header: cell for header, cell in row.items() if cell is not None}


def through_a_new_project(content, slug="copy", format="cobie"):
    with in_project(project := new_project(slug)):
        outcome = bring_in(actor := Actor.as_operator(project), content)
        assert [finding for finding in outcome.findings if finding.severity == "error"] == []
        return exported(actor, format)


@pytest.mark.database
@pytest.mark.thorough
def test_the_duplex_survives_the_2007_workbook(operator):
    bring_in(operator, real_file("data/cobie/duplex-handover.xlsx").read_bytes())
    before, after = exported(operator), through_a_new_project(exported(operator, "cobie2007"))
    sizes = {"Contact": 58, "Floor": 4, "Space": 22, "Type": 43, "Component": 232, "Spare": 3, "Job": 94}
    assert {sheet: len(after[sheet]) for sheet in sizes} == sizes
    for job in before["Job"] + after["Job"]:
        # They come back as materials, tools and training, in that order.
        job["ResourceNames"] = sorted(job["ResourceNames"].split(", "))
    for sheet in (*sizes, "Facility", "Zone", "Resource", "Document", "Attribute"):
        assert sorted(map(repr, after[sheet])) == sorted(map(repr, before[sheet])), sheet


def test_rows_once_exported_never_change(operator):
    bring_in(operator, small_building())
    first = pilot(operator)
    assert pilot(operator) == first
    save_record(actor=operator, model=Space, pk=Space.objects.get(name="101").pk, values={"name": "Plant"})
    gone = Component.objects.get(name="P-2")
    withdraw_record(actor=operator, model=Component, pk=gone.pk)

    size = IssuedRow.objects.count()
    assert [row["ComponentName"] for row in pilot(operator, "cobie2007-current")["Component"]] == ["P-1"]
    assert IssuedRow.objects.count() == size

    second = sheets_of(content := exported(operator, "cobie2007"))
    for sheet in HEADERS:
        assert list(map(filled, second[sheet][: len(first[sheet])])) == list(map(filled, first[sheet])), sheet
    new = {sheet: rows for sheet in HEADERS if (rows := second[sheet][len(first[sheet]) :])}
    (space,), (component,) = new.pop("Space"), new.pop("Component")
    assert new == {}
    assert [space[h] for h in ("SpaceID", "SpaceNumber", "ReplacesID", "Withdrawn")] == [3, "Plant", 1, "No"]
    assert [component[h] for h in ("ComponentID", "ReplacesID", "Withdrawn")] == [3, 2, "Yes"]
    assert second["Component"][0]["SpaceID"] == 1
    assert [(row["Name"], row["Space"]) for row in through_a_new_project(content)["Component"]] == [("P-1", "Plant")]

    restore_record(actor=operator, model=Component, pk=gone.pk)
    assert [row["Name"] for row in through_a_new_project(exported(operator, "cobie2007"), "c")["Component"]] == [
        "P-1",
        "P-2",
    ]


def test_the_demo_fills_all_29_sheets_and_they_survive_a_round_trip(db):
    with in_project(project := load_demo()):
        content, before = exported(actor := Actor.as_operator(project), "cobie2007"), everything()
        counts = bring_in(actor, content).counts
        assert {each.created for each in counts.values()} == {0}
        assert everything()["Component"] == before["Component"]
    first, again = sheets_of(content), sheets_of(through_a_new_project(content, format="cobie2007"))
    assert len(HEADERS) == 29
    for sheet in HEADERS:
        assert first[sheet], sheet
        assert list(map(filled, again[sheet])) == list(map(filled, first[sheet])), sheet


def test_several_facilities_share_one_workbook_and_one_unit(operator):
    bring_in(operator, small_building())
    annex = {
        "Facility": [{"Name": "Annex", "LinearUnits": "millimeters"}],
        "Floor": [{"Name": "Ground", "Height": 2500}],
    }
    bring_in(operator, annex, facility_name="Annex")
    floors = sheets_of(content := exported(operator, "cobie2007"))["Floor"]
    assert [(r["FacilityID"], r["FloorTotalHeight"], r["FloorTotalHeightUnits"]) for r in floors][1] == (
        2,
        2.5,
        "meters",
    )
    assert sheets_of(through_a_new_project(content, format="cobie2007"))["Floor"] == floors
    bring_in(operator, content)
    assert Floor.objects.get(facility__name="Annex").height == 2500


def test_a_later_issue_updates_a_project_made_from_an_earlier_one(operator):
    bring_in(operator, small_building(Component=[{"Name": name, "Space": "101"} for name in ("P-1", "P-2")]))
    first = exported(operator, "cobie2007")
    for name in ("Plant", "Boilers"):
        save_record(actor=operator, model=Space, pk=Space.objects.order_by("pk").first().pk, values={"name": name})
        exported(operator, "cobie2007")
    withdraw_record(actor=operator, model=Component, pk=Component.objects.get(name="P-2").pk)
    later = exported(operator, "cobie2007")
    with in_project(copy := new_project("copy")):
        bring_in(actor := Actor.as_operator(copy), first)
        told = [finding.message for finding in bring_in(actor, later).findings if finding.rule == "withdrawn-there"]
        assert {space.name for space in Space.objects.all()} == {"Boilers", "102"}
    assert len(told) == 1
    assert "“P-2”" in told[0]


def test_the_owner_gets_the_official_record_and_nothing_from_behind_a_wall(project):
    team = Team(project)
    team.offer(item := team.item(), {"secret draft.pdf": b"draft"})
    team.send(item, {"sent.pdf": pdf("sent")})
    team.ask_reviewer(item)
    team.recommend(item, "Approved", note="secret advice")
    team.act(item, "Approved")
    sheets = pilot(team.owner, "cobie2007-current")
    emails = {row["ContactID"]: row["ContactEmail"] for row in sheets["Contact"]}
    (sent,), (action,) = sheets["Transmittal"], sheets["Action"]
    assert (sent["TransmittalName"], emails[sent["CreatedBy"]]) == ("sent.pdf", team.contractor.user.email)
    assert (action["ActionCode"], emails[action["CreatedBy"]]) == ("Approved", team.representative.user.email)
    assert "secret" not in repr(sheets)
