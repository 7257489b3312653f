"""A default supplier for each section or division."""

import pytest

from handover.models import Assignment, DefaultSupplier, RegisterItem, UploadLink
from handover.services.submittals.links import revoke_links
from handover.services.tracking.suppliers import SupplierChoice, ask_default_suppliers, set_default_suppliers
from portal.tenancy.audit import visible_entries
from tests.support.api import Api
from tests.support.forms import fields_on
from tests.support.portal import client_of, url

LOCKS = "sales@locks.example.com"


def choose(team, *choices):
    set_default_suppliers(actor=team.contractor, choices=[SupplierChoice(*each) for each in choices])


def stored():
    return {row.scope: (str(row.company), row.emails) for row in DefaultSupplier.objects.all()}


def row(scope, company, emails=""):
    return {f"company_{scope.encode().hex()}": company, f"emails_{scope.encode().hex()}": emails}


@pytest.fixture
def items(team):
    return [
        team.item(f"Item {n}", section=each) for n, each in enumerate(["08 71 00", "08 11 13", "09 91 00", "23 21 23"])
    ]


def test_the_page_saves_many_rows_and_keeps_a_colleagues_change(team, items):
    client, page = client_of(team.contractor), url(team.project, "default_suppliers")
    choose(team, ("09", "Paints", ["a@paints.example.com"]))
    shown = fields_on(client.get(page))
    choose(team, ("09", "Better Paints", ["b@paints.example.com"]))
    refused = client.post(page, shown | row("08", "", LOCKS) | row("23", "Pumps", "pumps"))
    assert "Enter their company" in refused.text
    assert "is not an e-mail address" in refused.text
    client.post(page, shown | row("08", "Locks", LOCKS) | row("23 21 23", "locks"))
    assert stored() == {
        "08": ("Locks", [LOCKS]),
        "09": ("Better Paints", ["b@paints.example.com"]),
        "23 21 23": ("Locks", [LOCKS]),
    }
    client.post(page, fields_on(client.get(page)) | row("08", ""))
    assert set(stored()) == {"09", "23 21 23"}
    assert not visible_entries(team.representative).filter(action__startswith="defaultsupplier")


def test_the_imported_log_suggests_companies_and_nothing_is_saved_unseen(team, items):
    RegisterItem.objects.filter(section__startswith="08").update(extra=[["Subcontractor", "supplier company"]])
    client, page = client_of(team.contractor), url(team.project, "default_suppliers")
    filled = client.post(page, fields_on(client.get(page)) | row("08 11 13", "Doors") | {"suggest": ""})
    assert stored() == {}
    client.post(page, fields_on(filled))
    assert stored() == {"08 11 13": ("Doors", []), "08 71 00": ("supplier company", [team.supplier.user.email])}


def test_assign_starts_with_the_default_that_the_items_share(team, items):
    choose(team, ("8", "Locks", [LOCKS, team.supplier.user.email]))
    client, page = client_of(team.contractor), url(team.project, "items_assign")
    form = client.get(page, {"items": [items[0].pk, items[1].pk]}).context["form"]
    assert form.initial == {"members": [team.supplier.user.email], "emails": LOCKS, "company": "Locks"}
    assert client.get(page, {"items": [items[0].pk, items[2].pk]}).context["form"].initial == {}


def test_one_action_asks_each_default_with_one_mail_for_each_person(team, items, mail):
    choose(team, ("08", "Locks", [LOCKS]), ("099100", "Locks", [LOCKS]), ("08 11 13", "", [team.supplier.user.email]))
    client = client_of(team.contractor)
    page = url(team.project, "items_ask_defaults") + "?" + "&".join(f"items={item.pk}" for item in items)
    assert f"23 21 23 {items[3]}" in client.get(page).text
    mail()
    assert "1 item has no default supplier" in client.post(page, {"note": "Soon, please"}).text
    sent = mail()
    assert {who: [item for item in items if item.name in text] for who, text in sent.items()} == {
        "sales": [items[0], items[2]],
        "supplier": [items[1]],
    }
    assert "nobody to ask" in client.post(page).text
    assert (mail(), Assignment.objects.count()) == ({}, 3)


def test_a_revoked_link_is_not_renewed_in_bulk(team, items):
    team.ask_guest(items[3], LOCKS, "Locks")
    revoke_links(actor=team.contractor, link_id=UploadLink.objects.get().pk)
    choose(team, ("08", "Locks", [LOCKS]))
    done = ask_default_suppliers(actor=team.contractor, item_ids=[items[0].pk])
    assert (done.ended_emails, done.without_default, done.upload_links) == ([LOCKS], [items[0]], {})


def test_the_api(team, items):
    api, locks = Api(team.contractor), {"company": "Locks", "emails": [LOCKS]}
    api.post("register/default-suppliers/", suppliers=[{"scope": "087100", **locks}, {"scope": "09", **locks}])
    api.post("register/default-suppliers/", 400, suppliers=[{"scope": "23", "emails": [LOCKS]}])
    api.post("register/default-suppliers/", suppliers=[{"scope": "09"}])
    assert api.get("register/default-suppliers/") == {"suppliers": [{"scope": "08 71 00", **locks}]}
    done = api.post("register/ask-default-suppliers/", submittals=[items[0].pk, items[2].pk])
    assert (done["asked"], done["without_default"], [*done["upload_links"]]) == ([items[0].pk], [items[2].pk], [LOCKS])
    Api(team.representative).get("register/default-suppliers/", 403)
