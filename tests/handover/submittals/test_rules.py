"""The rules that a project sets: conditions for transmitting, and which actions are offered."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from handover.models import Register
from handover.models.register import ACTION_PRESETS
from handover.services.submittals import register, schedule
from portal.errors import Refused
from tests.support.forms import fields_on
from tests.support.portal import client_of, url
from tests.support.submittals import DENIED, fresh, pdf

TWO = {"a.pdf": pdf("a"), "b.pdf": pdf("b")}


def configure(team, **changes):
    current = Register.current()
    values = {"types": current.types, "actions": list(current.action_kinds.values()), "holidays": []}
    register.configure_register(actor=team.admin, min_review_days=10, **values | changes)


def offered(team, item):
    page = client_of(team.representative).get(item.transmittals.last().get_absolute_url()).text
    return re.findall(r'<option value="([^"]+)"', page.partition('name="name"')[2].partition("</select>")[0])


def test_acceptance_and_concurrence_can_be_conditions_for_transmitting(team):
    configure(team, requires_acceptance=True, requires_concurrence=True)
    team.date(item := team.item())
    assert "has accepted the register" in client_of(team.contractor).get(item.url("transmit")).text
    with pytest.raises(Refused, match="has accepted the register"):
        team.send(item, TWO)
    register.accept_register(actor=team.representative, seen=timezone.now())
    with pytest.raises(Refused, match="concurs with"):
        team.send(item, TWO)
    concurrence = {"concurs": True, "note": "", "seen": timezone.now()}
    schedule.record_concurrence(actor=team.representative, item_ids=[item.pk], **concurrence)
    team.send(item, TWO)
    assert fresh(item).status == "review"


def test_the_actions_offered_depend_on_the_type(team):
    drawing, certificate = team.item(category="Shop Drawings"), team.item("Certificate", category="Certificates")
    for item in (drawing, certificate):
        team.send(item, TWO)
    assert set(offered(team, certificate)) - set(offered(team, drawing)) == {"Receipt Acknowledged", "Information Only"}
    only_receipts = [kind for kind in ACTION_PRESETS["standard"][1] if kind.not_for]
    with pytest.raises(Refused, match="No action that closes an item is offered for Product Data"):
        configure(team, actions=only_receipts)


@pytest.mark.parametrize("key", ACTION_PRESETS)
def test_a_preset_fills_the_form_and_keeps_what_was_typed(team, key):
    client, page = client_of(team.admin), url(team.project, "submittal_lists")
    shown = client.post(page, fields_on(client.get(page)) | {"preset": key, "min_review_days": "7"})
    assert not Register.objects.exists()
    assert client.post(page, fields_on(shown)).status_code == 302
    saved = [vars(kind) | {"not_for": sorted(kind.not_for)} for kind in Register.current().action_kinds.values()]
    assert saved == [vars(kind) | {"not_for": sorted(kind.not_for)} for kind in ACTION_PRESETS[key][1]]
    assert Register.current().min_review_days == 7


@pytest.mark.parametrize("on_file", ["Approved, resubmittal required", DENIED])
def test_approving_the_whole_replaces_a_files_rejection_only_if_that_is_confirmed(team, on_file):
    team.send(item := team.item(), TWO)
    team.act(item, on_file, "b.pdf")
    client, transmittal = client_of(team.representative), item.transmittals.get()
    assert f"replaces the action on: b.pdf ({on_file})" in client.get(transmittal.get_absolute_url()).text
    values = {"step": fresh(item).step, "scope": "whole", "name": "Approved"}
    assert "cannot be approved while “b.pdf”" in client.post(transmittal.url("act"), values).text
    client.post(transmittal.url("act"), values | {"overrides_files": "on"})
    assert fresh(item).status == "closed"


def test_an_item_that_was_denied_as_a_whole_is_approved_in_one_step(team):
    team.send(item := team.item(), TWO)
    team.act(item, DENIED)
    team.act(item, "Approved")
    assert fresh(item).status == "closed"


def test_a_rejected_file_that_was_not_sent_again_is_not_approved_unnoticed(team):
    team.send(item := team.item(), TWO)
    team.act(item, DENIED)
    team.send(item, {"a2.pdf": pdf("a2")}, {"a2.pdf": "a.pdf"})
    with pytest.raises(Refused, match=r"“b\.pdf” may not proceed"):
        team.act(item, "Approved")
    team.act(item, "Approved", overrides_files=True)
    assert fresh(item).status == "closed"


def test_a_file_chosen_during_review_waits_to_be_told_what_it_replaces(team):
    team.send(item := team.item(), TWO)
    client, values = client_of(team.contractor), {"step": 1, "is_certified": "on"}
    upload = SimpleUploadedFile("new.pdf", pdf("new"))
    page = client.post(item.url("transmit"), values | {"uploads": upload}, follow=True)
    assert "Replaces: new.pdf" in page.text
    assert item.transmittals.count() == 1


def test_a_typed_section_joins_the_registers_own(team):
    team.item(section="03 30 00", section_title="Concrete")
    added = team.item("Mix design", section="033000")
    assert (added.section, added.section_title) == ("03 30 00", "Concrete")
