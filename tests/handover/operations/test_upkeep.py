import csv
import io
from datetime import date, timedelta

import icalendar
import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone
from pypdf import PdfReader

from handover import models
from handover.exchange.core.dataset import Record
from handover.exchange.derived.maintenance_calendar import first_year_rounds
from handover.services.closeout.exports import write_export
from handover.services.operations.warranties import coverage_by_asset, coverage_summary
from tests.support.files import sheets_of
from tests.support.portal import bring_in, client_of, exported, member, upload, url

pytestmark = pytest.mark.usefixtures("contractor")


def one(model, **where):
    return model.objects.get(**where)


def covers(name):
    assets = models.Component.objects.filter(name=name)
    return coverage_by_asset(assets)[assets.get().pk]


@pytest.mark.parametrize(
    ("terms", "last_day"),
    [
        ({}, date(2028, 1, 30)),
        ({"runs_from": "acceptance"}, date(2028, 5, 31)),
        ({"starts_on": date(2025, 1, 1)}, date(2026, 12, 31)),
        ({"ends_on": date(2030, 1, 1)}, date(2030, 1, 1)),
        ({"parts_duration": 1.0, "duration_unit": "Months"}, date(2026, 2, 27)),
        ({"parts_duration": 1.5}, date(2027, 7, 30)),
        ({"duration_unit": "as required"}, None),
    ],
)
def test_a_warranty_ends_by_its_terms(save, terms, last_day):
    save(one(models.Facility), accepted_on=date(2026, 6, 1))
    save(one(models.Installation), installed_on=date(2026, 1, 31))
    save(one(models.Warranty), **{"duration_unit": "year"} | terms)
    (cover,) = covers("P-1")
    assert cover.ends_on == last_day
    if last_day:
        assert [coverage_summary([cover], last_day + timedelta(days=n)) for n in (0, 1)] == ["Covered today", "Expired"]


def test_the_lists_show_what_ends_soon_and_what_has_none(project, operator, browser, save):
    bring_in(operator, {"Component": [{"Name": "Fan"}, {"Name": "Lamp"}]})
    system = save(models.System, name="Air", components=[one(models.Component, name="Fan")])
    ends, guarantor = timezone.localdate() + timedelta(days=40), one(models.Contact, company="Design Studio")
    save(models.Warranty, name="Ducts", systems=[system], ends_on=ends, guarantors=[guarantor])
    assert [asset.name for asset in browser.get(url(project, "warranties_none")).context["table"].data] == ["Lamp"]
    assert "Ducts" in browser.get(url(project, "warranties_ending")).text
    assert "Ducts" not in browser.get(url(project, "warranties_ending"), {"days": 30}).text
    page = browser.get(one(models.Component, name="Fan").get_absolute_url()).text
    assert "Covered today" in page
    assert guarantor.email in page.partition("Whom to call")[2]


def test_evidence_ties_pages_of_a_document_to_a_system(operator, browser, save):
    system, version = save(models.System, name="Water"), upload(operator, publish=True)
    test = save(models.Test, name="Pressure test", systems=[system])
    link = save(models.DocumentLink, name="Result", subject=test, document=version.document, pages="3-7, 12")
    assert "Pressure test" in browser.get(system.get_absolute_url()).text
    assert "3-7, 12" in browser.get(test.get_absolute_url()).text
    row = next(row for row in exported(operator)["Document"] if row["Name"] == "Result")
    assert (row["SheetName"], row["RowName"]) == ("System", "Water")
    for pages in ("7-3", "0", "some"):
        with pytest.raises(ValidationError, match="Give pages as"):
            save(link, pages=pages)


def test_a_request_for_quote_has_the_parts_of_a_suppliers_set(browser, save):
    supplier, pump = save(models.Contact, email="parts@example.com"), one(models.ProductType)
    kit = save(models.Spare, name="Kit", category="SpareSet", suppliers=[supplier])
    seal = save(models.Spare, name="=Seal", part_number="007", part_of=kit, product_type=pump)
    save(models.Spare, name="Belt", part_of=kit, suppliers=[one(models.Contact, company="Design Studio")])
    (rows,) = sheets_of(browser.get(supplier.url("quote"), {"export": "xlsx"}).content).values()
    assert {(r["Spare"], r["Part number"], r["Assets in place"]) for r in rows} == {
        ("Kit", None, None),
        ("=Seal", "007", 2),
    }
    with pytest.raises(ValidationError, match="itself a part"):
        save(kit, part_of=seal)


def test_steps_cannot_wait_for_each_other(save):
    first = save(models.Job, name="Service", task_number="1", priors="1")
    save(models.Job, name="Service", task_number="2", priors="1")
    with pytest.raises(ValidationError, match="would wait for each other"):
        save(first, priors="2")
    with pytest.raises(ValidationError, match="has no step 7"):
        save(first, priors="7")
    with pytest.raises(ValidationError, match="Step 2 names 1"):
        save(first, task_number="5", priors="5")


def test_a_files_circle_of_steps_is_a_finding(operator):
    steps = [{"Name": "Service", "TaskNumber": a, "Priors": b} for a, b in ((0, 0), (1, 2), (2, 1))]
    assert [f.rule for f in bring_in(operator, {"Job": steps}).findings if f.severity == "error"] == ["circular-priors"]


def test_the_calendar_has_the_first_year(project, browser, save):
    save(one(models.Facility), accepted_on=date(2027, 1, 31))
    monthly = save(models.Job, name="=Filter, wash", task_number="2", frequency=1.0, frequency_unit="month")
    save(models.Job, name="=Filter, wash", task_number="10", description="Dry")
    save(models.Job, name="Flush", frequency=26.0, frequency_unit="week", start="0", start_unit="day")
    save(models.Job, name="Overhaul", frequency=5.0, frequency_unit="year")
    address = url(project, "maintenance_calendar")
    rows = list(csv.DictReader(io.StringIO(browser.get(address, {"export": "csv"}).content.decode("utf-8-sig"))))
    days = {name: [row["Date"] for row in rows if row["Job"] == name] for name in {row["Job"] for row in rows}}
    assert days.pop("Flush") == ["2027-01-31", "2027-08-01", "2028-01-30"]
    washes = days.pop("'=Filter, wash")
    assert (washes[:2], washes[-1], len(washes), days) == (["2027-02-28", "2027-03-31"], "2028-01-31", 12, {})
    events = icalendar.Calendar.from_ical(browser.get(address, {"export": "ics"}).content).events
    assert [str(event.start) for event in events] == [row["Date"] for row in rows]
    assert len({event["uid"] for event in events}) == 15
    assert "Overhaul" in browser.get(address).text
    assert [step.task_number for step, _ in browser.get(monthly.url("plan")).context["rows"]] == ["2", "10"]


@pytest.mark.parametrize(
    ("steps", "sizes"),
    [
        ([{"frequency": 0.5, "frequency_unit": "week"}], [104]),
        ([{"frequency": 36.0, "frequency_unit": "Hours"}], [243]),
        ([{"frequency": 1.0, "frequency_unit": "minute"}], [365]),
        ([{"frequency": 1.0, "frequency_unit": "Semi-annual"}], [2]),
        ([{"frequency": 1.0, "frequency_unit": "year", "start": n, "start_unit": "month"} for n in "17"], [1, 1]),
        ([{"frequency": 1.0, "frequency_unit": "quarter", "start": "2010-03-01"}], [4]),
        ([{"start": "2027-03-01"}], [1]),
        ([{"start": "2010-03-01"}], []),
    ],
)
def test_how_often_a_plan_falls(steps, sizes):
    rounds, _ = first_year_rounds([Record("job", {"name": "Plan"} | step) for step in steps], date(2027, 1, 1))
    assert [len(each.days) for each in rounds] == sizes


def test_plans_of_one_name_for_two_systems_stay_apart(project, operator, browser, save):
    for name in ("Hot", "Cold"):
        system = save(models.System, name=name, components=[one(models.Component, name="P-1")])
        save(models.Job, name="Flush", task_number="1", systems=[system])
    assert [row["whole"].types for row in browser.get(url(project, "plan_list")).context["rows"]] == ["Hot", "Cold"]
    assert [row["TypeName"] for row in exported(operator)["Job"]] == ["Pump", "Pump"]


def test_an_end_date_does_not_lengthen_the_shorter_term(save):
    dates = {"starts_on": date(2024, 1, 1), "ends_on": date(2028, 12, 31)}
    save(one(models.Warranty), labour_duration=1.0, duration_unit="year", **dates)
    assert [cover.ends_on for cover in covers("P-1")] == [date(2028, 12, 31), date(2024, 12, 31)]
    save(one(models.Warranty), starts_on=None, runs_from="acceptance")
    assert coverage_summary(covers("P-1"), date(2026, 1, 1)) == "Dates unknown"


def test_warranties_of_no_named_asset_end_too(project, browser, save):
    carpet = save(models.Installation, name="Carpet", installed_on=timezone.localdate())
    save(models.Warranty, name="Flooring", installations=[carpet], parts_duration=1.0, duration_unit="month")
    save(models.Warranty, name="Roof", ends_on=timezone.localdate() + timedelta(days=10))
    rows = browser.get(url(project, "warranties_ending")).context["rows"]
    assert [(cover.warranty.name, things) for cover, things in rows] == [
        ("Roof", [(0, "")]),
        ("Flooring", [(0, "Carpet")]),
    ]


def test_what_cobie_has_no_column_for_is_said_or_reported(operator, save):
    lamp = save(models.ProductType, name="Lamp")
    save(
        models.Warranty,
        name="Both",
        product_types=[lamp, one(models.ProductType, name="Pump")],
        ends_on=date(2030, 1, 2),
    )
    save(models.Installation, name="Carpet", colour="Slate")
    save(models.Test, name="Smoke test", description="Passed at noon")
    findings, _ = write_export(actor=operator, format="cobie", out=(out := io.BytesIO()))
    assert [finding.message.split("“")[1].split("”")[0] for finding in findings] == ["Smoke test", "Pump", "Carpet"]
    terms = {row["Name"]: row["WarrantyDescription"] for row in sheets_of(out.getvalue())["Type"]}
    assert terms == {"Pump": "n/a", "Lamp": "Until 02-Jan-2030."}
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(exported(operator, "report"))).pages)
    assert all(words in text for words in ("Slate", "Passed at noon", "Both"))


def test_a_manual_for_a_submittal_is_with_its_type(project, save):
    item = save(models.RegisterItem, name="Pump manual item", product_type=one(models.ProductType))
    manual, owner = save(models.Manual, name="Pump care", register_items=[item]), client_of(member(project, "owner"))
    assert "Pump care" in owner.get(one(models.Component, name="P-1").get_absolute_url()).text
    assert item.name not in owner.get(manual.get_absolute_url()).text
