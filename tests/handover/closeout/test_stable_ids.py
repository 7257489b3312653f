"""Ids and digests keep the form in which release 0.1.0 stored them, also for records that are made for an export."""

import pytest

from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.core.dataset import Dataset, SourceRow
from handover.exchange.derived.package_changes import record_digests
from handover.exchange.ifc.writing.output import guid_seed
from handover.models import Action, Facility, Gap, IssuedRow, PastAction, PastTransmittal, TransmittedFile
from handover.services.closeout.dossier import gather_dossier
from handover.services.closeout.readiness import assess_project
from portal.tenancy.roles import READERS
from tests.support.files import small_building
from tests.support.portal import bring_in, exported, upload
from tests.support.submittals import Team


@pytest.fixture
def loose(project, operator):
    """The id of a published document that is linked to nothing, in a project that has a reviewed submittal."""
    bring_in(operator, small_building(Document=[]))
    team = Team(project)
    team.send(item := team.item(), {"pump.pdf": b"%PDF-1.4 pump"})
    team.act(item, "Approved", "pump.pdf")
    return upload(operator, "loose.pdf", publish=True).document_id


def test_a_made_record_names_its_source_and_has_no_pk(loose, operator):
    records = gather_dossier(operator, READERS).records
    assert [(record.kind, record.pk, record.made_from) for record in records if record.made_from] == [
        ("documentlink", None, SourceRow("document", loose)),
        ("pasttransmittal", None, SourceRow("transmittedfile", TransmittedFile.objects.get().pk)),
        *(("pastaction", None, SourceRow("action", action.pk)) for action in Action.objects.filter(whole=None)),
    ]


def test_the_ledger_the_digests_the_guids_and_the_gaps_keep_their_written_form(loose, operator):
    file, actions = TransmittedFile.objects.get().pk, Action.objects.filter(whole=None)
    keys = {f"documentlink:-{loose}", f"pasttransmittal:-{file}", *(f"pastaction:-{each.pk}" for each in actions)}
    exported(operator, "cobie2007")
    issued = IssuedRow.objects.filter(key__contains=":-").values_list("key", flat=True)
    assert set(issued) == keys | {f"file of pasttransmittal:-{file}"}

    records = gather_dossier(operator, READERS).records
    assert {key for key in record_digests(records) if ":-" in key} == keys
    assert guid_seed(records["documentlink"][-1]) == f"documentlink:-{loose}facility:{Facility.objects.get().pk}"

    assess_project(operator)
    gap = Gap.objects.get(name="loose")
    assert (gap.kind, gap.record_id) == ("documentlink", -loose)


def test_a_digest_that_refers_to_a_made_record_is_the_one_that_0_1_0_computed():
    dataset = Dataset()
    transmittal = dataset.add("pasttransmittal", name="pump.pdf")
    action = dataset.add("pastaction", name="Approved", transmittal=transmittal)
    transmittal.made_from, action.made_from = SourceRow("transmittedfile", 3), SourceRow("action", 5)
    assert record_digests(dataset) == {
        "pasttransmittal:-3": ["pump.pdf", "0073783592a1"],
        "pastaction:-5": ["Approved", "4c9fadd7a26c"],
    }


def test_importing_our_own_2007_workbook_does_not_store_the_made_transmittals(loose, operator):
    bring_in(operator, exported(operator, "cobie2007"))
    assert (PastTransmittal.objects.count(), PastAction.objects.count()) == (0, 0)


def test_a_ledger_row_has_the_digest_that_0_1_0_stored():
    dataset = Dataset()
    facility = dataset.add("facility", name="Depot")
    floor = dataset.add("floor", name="Ground", facility=facility, elevation=1.5)
    system = dataset.add("system", name="Wet")
    manual = dataset.add("manual", name="Pumps", systems=[system])
    for pk, record in enumerate([facility, floor, system, manual], start=1):
        record.pk = pk
    assert {row.key: row.digest[:16] for row in issue_rows(build_pilot_rows(dataset)[0], [])} == {
        "facility:1": "609c7cfcf24ea606",
        "floor:2": "993163835519001f",
        "system:3": "f58cc45460eeff2e",
        "manual:4": "58a6232998e927c6",
    }
