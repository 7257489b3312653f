"""What a supplier is asked for: the request's page, due dates in e-mail, and a manufacturer with no address."""

import io
import re
from datetime import date, timedelta

import pytest
from django.test import Client
from django.utils import timezone

from handover.exchange.read import read_file
from handover.models import Assignment, Contact, Draft, Gap, ProductType, Spare
from handover.services.closeout.exports import write_export
from handover.services.closeout.readiness import assess_project
from handover.services.importing.files import store_file
from handover.services.importing.imports import import_without_preview
from handover.services.records.editing import save_record
from handover.services.submittals import assignments
from handover.services.submittals.product_data import revert_product_data
from handover.tasks import send_digests
from tests.support.files import small_building
from tests.support.portal import bring_in, exported
from tests.support.submittals import DENIED

MAKER = "Pumps & Seals, Inc."


def is_folded(response):
    return "open" not in re.search(r'<details class="panel"([^>]*)>', response.text)[1]


def test_product_fields_are_folded_until_they_hold_a_value_or_an_error(team):
    guest, page = Client(), f"/upload/{team.ask_guest(team.item())}/{Assignment.objects.get().pk}/"
    assert is_folded(guest.get(page))
    assert is_folded(guest.post(page, {"send": ""}))
    assert not is_folded(guest.post(page, {"parts_months": "many"}))
    assert not is_folded(guest.post(page, {"parts_months": "0"}, follow=True))
    guest.post(page, {"manufacturer": MAKER, "send": ""})
    assert (Draft.objects.get().state, Draft.objects.get().product["manufacturer"]) == ("sent", MAKER)


def test_mail_gives_each_items_due_date_soonest_first(team, mail, mailoutbox):
    undated, later, late = items = [team.item(name) for name in ("Valves", "Pumps", "Fans")]
    team.date(later, submit_by=date(2099, 3, 2), approve_by=date(2099, 4, 1))
    team.date(late, submit_by=date(2020, 3, 2))
    mailoutbox.clear()
    assignments.assign(actor=team.contractor, item_ids=[each.pk for each in items], emails=[team.supplier.user.email])
    assert [line for line in mail()["supplier"].splitlines() if line.startswith("- ")] == [
        f"- {late} (23 21 23): overdue since 02-Mar-2020",
        f"- {later} (23 21 23): due on 02-Mar-2099",
        f"- {undated} (23 21 23)",
    ]
    team.send(later, {"a.pdf": b"a"})
    mail()
    team.act(later, DENIED)
    assert f"{later} (23 21 23): to be approved by 01-Apr-2099" in mail()["contractor"]


def test_the_digest_lists_what_is_due_first(team, mail, mailoutbox, settings):
    settings.DIGEST_HOUR = 0
    items = [team.item(f"Pump {number}") for number in range(12)]
    team.date(*items, submit_by=timezone.localdate() - timedelta(days=1))
    team.date(items[-1], submit_by=date(2020, 3, 2))
    assignments.assign(actor=team.contractor, item_ids=[each.pk for each in items], emails=[team.supplier.user.email])
    mailoutbox.clear()
    send_digests.call_local()
    sent = mail()
    for text in (sent["supplier"], sent["contractor"]):
        assert f": 12\n  - {items[-1]} (23 21 23): overdue since 02-Mar-2020\n" in text
        assert "and 2 more" in text


@pytest.fixture
def approve(team):
    bring_in(team.admin, small_building(Type=[{"Name": "Pump"}]))

    def approve(**product):
        item = team.item(product_type=ProductType.objects.get(), category="Product Data")
        team.send(item, {f"{item.pk}.pdf": b"a"}, product=product)
        return team.act(item, "Approved")

    return approve


def test_a_manufacturer_with_no_address_is_a_gap_for_the_contractor(team, approve):
    approve(manufacturer=MAKER, parts_months=12, spares=[["Seal", "S1"]])
    maker = ProductType.objects.get().manufacturer
    assert (str(maker), maker.company, maker.category) == (MAKER, MAKER, "Manufacturer")
    book = exported(team.owner)
    assert book["Type"][0]["Manufacturer"] == book["Type"][0]["WarrantyGuarantorParts"] == MAKER
    assess_project(team.contractor)
    gap = Gap.objects.get(kind="contact", name=MAKER, message__startswith="Email")
    assert gap.owed_by == "contractor company"
    assert not Gap.objects.filter(kind="spare", message__startswith="Suppliers")


def makers():
    contacts = Contact.objects.filter(company=MAKER).values("pk", "email", "category", "raw", "modified_at")
    return [*contacts, *ProductType.objects.values("manufacturer", "raw"), *Spare.objects.values("raw")]


@pytest.mark.parametrize("format", ["cobie", "ifc4", "cobie2007"])
def test_an_export_with_such_a_manufacturer_comes_back_unchanged(team, approve, tmp_path, format):
    approve(manufacturer=MAKER, parts_months=12, spares=[["Seal", "S1"]])
    write_export(actor=team.admin, format=format, out=(out := io.BytesIO()))
    before = makers()
    (path := tmp_path / f"out.{'ifc' if format == 'ifc4' else 'xlsx'}").write_bytes(out.getvalue())
    original = store_file(team.project, (path.name, io.BytesIO(out.getvalue())))
    import_without_preview(actor=team.admin, original=original, incoming=read_file(path), files=[])
    assert makers() == before
    assert [each.company for each in Spare.objects.get().suppliers.all()] == [MAKER]


def test_a_known_company_is_used_and_its_manufacturer_contact_preferred(team, approve):
    for email, category in (("a@maker.example.com", "Installer"), ("b@maker.example.com", "Manufacturer")):
        save_record(actor=team.admin, model=Contact, values={"email": email, "company": MAKER, "category": category})
    approve(manufacturer=MAKER.upper())
    assert ProductType.objects.get().manufacturer.email == "b@maker.example.com"


def test_a_later_address_fills_the_gap_and_both_steps_can_be_taken_back(team, approve):
    first = approve(manufacturer=MAKER)
    second = approve(manufacturer=MAKER, manufacturer_email="care@maker.example.com")
    assert Contact.objects.get(company=MAKER).email == "care@maker.example.com"
    revert_product_data(team.representative, second.applied, "A slip")
    assert ProductType.objects.get().manufacturer.email == MAKER
    revert_product_data(team.representative, first.applied, "A slip")
    assert ProductType.objects.get().manufacturer is None
    assert Contact.objects.get(company=MAKER).withdrawn_at
