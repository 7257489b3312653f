"""Every model field is either exported or listed here as exempt, with the reason.

A name is `kind.field`, or `kind.*` for a whole kind. `*.field` stands for that field in every kind that lacks it in
the format. An exemption that is no longer needed fails too.
"""

import io
import json
from datetime import date
from fnmatch import fnmatchcase

import openpyxl
import pytest
from django.apps import apps
from django.db import IntegrityError, transaction
from django.utils import timezone

from documents.models import Version
from handover import models
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.table import build_cobie_tables
from handover.exchange.package.records import write_records
from handover.exchange.register.write import write_register
from handover.models.base import DATASET_NAMES
from handover.models.schema import MODEL_OF, data_fields
from handover.services.closeout.dossier import gather_dossier
from handover.services.closeout.exports import write_export
from handover.services.records.snapshot import snapshot
from portal.db.relations import fields_of
from portal.tenancy.roles import READERS
from tests.support.fields import FilledProject, other_values
from tests.support.files import small_building
from tests.support.portal import bring_in, upload
from tests.support.submittals import DENIED, Team

# Each table maps a reason to the names that it exempts. `kind.a,b` is short for `kind.a kind.b`.
_DOCUMENTED = ("manual", "instruction", "test", "certification")
_EXTERNAL = "ext_system,ext_object,ext_identifier"
_PROVENANCE = f"created_by,created_on,{_EXTERNAL}"
_PROCESS = "registeritem.* schedule.* pasttransmittal.* pastaction.*"
_FILE = {"The link's file is exported in place of the portal's document.": "documentlink.document"}


def each_of(kinds, names):
    return " ".join(f"{kind}.{names}" for kind in kinds)


NOT_IN_RECORDS_JSON = _FILE

NOT_IN_COBIE = _FILE | {
    "A workbook holds one facility.": "*.facility",
    "COBie 2.4 has no sheet for the submittal process.": _PROCESS,
    "Geometry, and how it was found, belongs to the IFC exports.": (
        "sitefeature.* facility.geo_level space.geo_shape component.geo_shape,geo_placed_by"
    ),
    "It shares its owner's row, which has the owner's name and provenance.": (
        f"site.created_by,created_on,ext_system warranty.name,{_PROVENANCE} installation.name,{_EXTERNAL}"
    ),
    "It is written as a Document row, which has the link's provenance.": each_of(_DOCUMENTED, _PROVENANCE),
    "It is written only for an asset with no room, in the name of a placeholder space.": "component.floor",
    "The Component row has the asset's own type and rooms.": "installation.product_type,spaces",
    "A Type or Spare row can name only types.": each_of(["warranty", "spare"], "installations,systems"),
    "It is written only as the SetNumber of a part that has none of its own.": "spare.part_of",
    "COBie 2.4 has no column for it, and we write no Attribute row.": (
        "facility.accepted_on component.tags spare.quantity "
        "resource.part_of,position,register_items,installations,systems,product_types "
        + each_of(_DOCUMENTED, "description")
    ),
}

NOT_IN_2007_WORKBOOK = _FILE | {
    "The workbook has no such sheet. The export says how many rows it left out.": (
        "sitefeature.* assembly.* connection.* impact.* issue.*"
    ),
    "Geometry, and how it was found, belongs to the IFC exports.": (
        "facility.geo_level site.geo_reference space.geo_shape,geo_areas component.geo_shape,geo_placed_by"
    ),
    "The site shares the facility's row, which has the facility's provenance.": "site.created_by,created_on,ext_system",
    "The workbook has no column for it, and we write no user column.": (
        "site.land_title,street,postal_box,town,state_region,postal_code,country"
    ),
    "The sheet has no column for the authoring software's names.": "registeritem.ext_system,ext_object "
    + each_of(["warranty", "installation", "schedule", "pasttransmittal", "pastaction", *_DOCUMENTED], _EXTERNAL),
}

NOT_IN_REGISTER = {
    "A submittal log does not say who wrote a row, or in which program.": (
        f"registeritem.created_by,created_on,ext_system,ext_object schedule.{_PROVENANCE}"
    ),
}

# Only texts, numbers and dates are looked for in the IFC4 export. tests/handover/exchange/test_ifc_out.py reads the
# references back.
NOT_IN_IFC = {
    "The COBie view does not cover the submittal process.": _PROCESS,
    "The view does not cover this kind. The export says how many rows it left out.": (
        "assembly.* connection.* impact.* coordinate.*"
    ),
    "Site features belong to the seed model.": "sitefeature.*",
    "It shares its owner's entity, which has the owner's name and provenance.": (
        f"site.created_on,ext_system warranty.name,created_on,{_EXTERNAL} installation.name,{_EXTERNAL}"
    ),
    "It is written as a document, which has the link's provenance.": each_of(_DOCUMENTED, f"created_on,{_EXTERNAL}"),
    "The document is described by the record's name.": each_of(_DOCUMENTED, "description"),
}

# Models that are not exported at all.
UNEXPORTED_MODELS = {
    "It is private to one side of the project.": "assignment uploadlink draft review recommendation comment attachment",
    "It is between the contractor and its suppliers.": "distribution distributionsettings suppliercopy",
    "It belongs to the bidding, and bidders get files of their own.": "bidissue bidfile bidrequest requestfile",
    "It is the team's own task list for an issue.": "followup",
    "It sets how the portal behaves, and says nothing about the building.": (
        "register requirement modelsettings conventions"
    ),
    "It is derived from the records.": "readiness gap qualitycheck modelcheck",
    "It records an import or an export.": "import importfile export package issuedrow",
    "It is the vault's bookkeeping.": "deposit inspection page preview pageimage vaultcheck download batch upload",
    "It steers the review, or is how one person or side tracks it.": (
        "bundle reviewroute savedview defaultsupplier registerchange"
    ),
    "It tells API clients that a link has moved.": "linkmove",
    "The package has it as a finished file, in `reviewed/`.": "reviewedcopy stamp",
}

# The fields of the remaining models, and the record models' fields that are not data fields. `record` stands for the
# fields that every kind inherits.
OTHER_EXEMPT_FIELDS = {
    "It is the portal's bookkeeping.": (
        "record.sources,imported_in,source_row,modified_at contact.membership registeritem.step,stepped_at "
        "transmittedfile.position classificationentry.key,parent document.is_controlled,modified_at "
        "version.modified_at,moved_at,moved_from registeritem.added_by_contractor"
    ),
    "It steers the review. The exports give only the resulting status.": (
        "registeritem.was_reopened,review_due transmittedfile.replaces,dropped_in "
        "action.may_proceed,must_resubmit,has_deviation,applied transmittal.bundle,applied"
    ),
    "The exports leave out what was recalled or voided.": (
        "transmittal.recalled_by,recall_reason action.voided_by,void_reason"
    ),
    "The exports say only whether the schedule was concurred with.": "schedule.decision_note",
    "The exports name the author's contact, and give the file's own dates.": (
        "transmittal.sent_by action.by,company version.uploaded_by,uploaded_at,issued_by,issued_at"
    ),
    "The offered product data is exported from the type, once it is approved.": "transmittal.product",
    "It says which side may see a version before it is published.": "version.side,company",
    "No export has a place for it.": (
        "transmittal.sample document.tags version.number,revision,shared_as,suitability classification.edition"
    ),
    "It chooses the rules of the readiness check.": "handoversettings.stage",
}


def expand(table):
    names = (entry.partition(".") for entries in table.values() for entry in entries.split())
    return [f"{kind}.{field}" for kind, _, fields in names for field in fields.split(",")]


def check(is_exported, table_name, advice):
    """Compare what is exported, by `kind.field`, with a table of exemptions. The messages give the table's name."""
    exemptions = expand(globals()[table_name])
    missing = [name for name, found in is_exported.items() if not found]
    unlisted = [name for name in missing if not any(fnmatchcase(name, each) for each in exemptions)]
    assert not unlisted, f"Not exported: {', '.join(unlisted)}. {advice} Or add it to {table_name}, with the reason."

    def is_needed(exemption):
        found = [value for name, value in is_exported.items() if fnmatchcase(name, exemption)]
        return not all(found) if exemption.startswith("*") else bool(found) and not any(found)

    stale = [each for each in exemptions if not is_needed(each)]
    assert not stale, f"Exported now, or no longer a field: {', '.join(stale)}. Remove it from {table_name}."


@pytest.fixture
def filled(project):
    return FilledProject(project)


def records_json(dataset):
    write_records(dataset, out := io.BytesIO())
    return json.loads(out.getvalue())["records"]


def cells_of(content):
    return str(
        [list(map(str, row)) for sheet in openpyxl.load_workbook(content, read_only=True) for row in sheet.values]
    )


def register_cells(dataset):
    write_register(dataset, {}, out := io.BytesIO())
    return cells_of(out)


def test_records_json_holds_the_value_of_every_data_field(filled):
    dataset = snapshot()
    entries = records_json(dataset)
    numbers = {(record.kind, record.pk): number for number, record in enumerate(dataset, start=1)}

    def holds(label, value):
        kind, _, name = label.partition(".")
        written = entries[numbers[kind, filled.rows[kind].pk] - 1]["values"].get(DATASET_NAMES.get(name, name))
        if written is None:
            return False
        if isinstance(value, list):
            return all(numbers[each._meta.model_name, each.pk] in written for each in value)
        if isinstance(value, models.RecordModel):
            return written == {"record": numbers[value._meta.model_name, value.pk]}
        return list(written.values()) == [value.isoformat()] if isinstance(value, date) else written == value

    found = {label: holds(label, value) for label, value in filled.values.items()}
    check(found, "NOT_IN_RECORDS_JSON", "Read it in handover/services/records/snapshot.py.")


@pytest.mark.parametrize(
    ("format", "kinds", "build_rows", "table_name", "advice"),
    [
        pytest.param(
            "cobie",
            MODEL_OF,
            lambda dataset: [table.rows for table in build_cobie_tables(dataset)[1]],
            "NOT_IN_COBIE",
            "Give it a column in handover/exchange/cobie/columns.py, or an Attribute row in extension_attributes.py "
            "or installation_attributes.py.",
            id="cobie",
        ),
        pytest.param(
            "cobie2007-current",
            MODEL_OF,
            lambda dataset: build_pilot_rows(dataset)[0],
            "NOT_IN_2007_WORKBOOK",
            "Add it to _ADDITIONAL_FIELDS in handover/exchange/cobie/pilot/mapping.py.",
            id="cobie2007",
        ),
        pytest.param(
            "register",
            ("registeritem", "schedule"),
            register_cells,
            "NOT_IN_REGISTER",
            "Give it a column in handover/exchange/register/columns.py.",
            id="register",
        ),
    ],
)
def test_a_workbook_has_a_place_for_every_data_field(filled, operator, format, kinds, build_rows, table_name, advice):
    write_export(actor=operator, format=format, out=(out := io.BytesIO()))
    cells, dataset = cells_of(out), snapshot()
    rows = build_rows(dataset)

    def is_exported(label):
        if spellings := filled.spellings(label):
            return any(each in cells for each in spellings)
        # A reference or a flag has no text of its own to look for. It is exported if the rows differ without it.
        kind, _, name = label.partition(".")
        record = next(each for each in dataset[kind] if each.pk == filled.rows[kind].pk)
        values, name, members = record.values, DATASET_NAMES.get(name, name), filled.values[label]
        record.values = {key: value for key, value in values.items() if key != name}
        if isinstance(members, list):
            removed = {(each._meta.model_name, each.pk) for each in members}
            record.values[name] = [each for each in values.get(name, []) if (each.kind, each.pk) not in removed]
        differs = build_rows(dataset) != rows
        record.values = values
        return differs

    check(
        {label: is_exported(label) for label in filled.values if label.partition(".")[0] in kinds}, table_name, advice
    )


def test_the_ifc_export_holds_every_text_number_and_date(filled, operator):
    write_export(actor=operator, format="ifc4", out=(out := io.BytesIO()))
    text = out.getvalue().decode()
    found = {label: any(each in text for each in ways) for label in filled.values if (ways := filled.spellings(label))}
    check(found, "NOT_IN_IFC", "Add it to _LOCATIONS in handover/exchange/ifc/mapping.py.")


def concrete_models():
    found = (model for app in ("handover", "documents") for model in apps.get_app_config(app).get_models())
    return {model._meta.model_name: model for model in found if not model._meta.proxy}


def unexported_models():
    return " ".join(UNEXPORTED_MODELS.values()).split()


def test_every_unexported_model_exists():
    stale = set(unexported_models()) - (concrete_models().keys() - MODEL_OF.keys())
    assert not stale, f"Remove from UNEXPORTED_MODELS: {', '.join(sorted(stale))}."


@pytest.fixture
def samples(project, operator, monkeypatch):
    """A row of each model that has other fields, chosen so that the row itself is exported."""
    bring_in(operator, small_building(System=[{"Name": "Wet"}], Zone=[{"Name": "North"}]))
    # Readiness is not compared, and assessing it for each field would take most of the test's time.
    monkeypatch.setattr("handover.services.closeout.readiness.run_readiness_checks", lambda *arguments: [])
    team = Team(project)
    reviewed, other = team.item(), team.item("Valve data")
    team.item("Fan data")
    team.date(reviewed)
    models.Schedule.objects.update(concurs=True, decided_at=timezone.now())
    for item in (reviewed, other):
        team.send(item, {f"{item.name}.pdf": item.name.encode()}, note="As specified")
        team.act(item, DENIED, note="Too small")
    version = upload(operator, publish=True)
    upload(operator, "unpublished.pdf")
    system = models.Classification.objects.create(project=project, name="Ours", pick_list="JobType")
    models.Classification.objects.create(project=project, name="Theirs")
    models.Bundle.objects.create(project=project, series="T", sequence=9, revision=0)
    return {
        "record": models.Floor.objects.get(),
        "contact": models.Contact.objects.earliest("pk"),
        "system": models.System.objects.get(),
        "zone": models.Zone.objects.get(),
        "registeritem": models.RegisterItem.objects.get(pk=reviewed.pk),
        "schedule": models.Schedule.objects.get(),
        "handoversettings": models.HandoverSettings.objects.create(project=project),
        "classification": system,
        "classificationchoice": models.ClassificationChoice.objects.create(
            project=project, purpose="CategoryProduct", system=system
        ),
        "classificationentry": models.ClassificationEntry.objects.create(system=system, title="Oiling"),
        "document": version.document,
        "version": Version.objects.get(pk=version.pk),
        "transmittal": reviewed.transmittals.get(),
        "transmittedfile": models.TransmittedFile.objects.earliest("pk"),
        "action": models.Action.objects.filter(file=None).earliest("pk"),
    }


def other_fields():
    """Each field that the tests above do not try, except the ids of the row and of its project."""
    for kind, model in concrete_models().items():
        fields = fields_of(model)
        tried = {"id", "project", *(data_fields(model) if kind in MODEL_OF else ())}
        for field in model._meta.private_fields if kind in MODEL_OF else ():
            tried |= {field.ct_field, field.fk_field}
        for name in fields.keys() - tried if kind not in unexported_models() else ():
            is_inherited = kind in MODEL_OF and name in fields_of(models.RecordModel)
            yield "record" if is_inherited else kind, name


def package_contents(actor):
    """What a package says: its records and files, its pick lists, the submittals' status, and its covers."""
    dossier = gather_dossier(actor, READERS)
    records = dossier.records
    files = [link.content for link in records["documentlink"]]
    lists = records.lists, records.classifications, records.job_sheets
    return records_json(records), files, lists, list(dossier.standing.values()), dossier.cover_facts(), dossier.paper


def test_every_other_field_changes_the_package(samples, operator):
    fields = sorted(set(other_fields()))
    unknown = sorted({kind for kind, _ in fields} - samples.keys())
    assert not unknown, (
        f"New model or first non-data field: {', '.join(unknown)}. Add a row of it to `samples`. "
        "Or, if no part of the model is exported, add it to UNEXPORTED_MODELS, with the reason."
    )
    before = package_contents(operator)

    def is_exported(row, name):
        for value in other_values(row, name):
            with transaction.atomic():
                try:
                    type(row).objects.filter(pk=row.pk).update(**{name: value})
                    return package_contents(operator) != before
                except IntegrityError:
                    continue
                finally:
                    transaction.set_rollback(True)
        pytest.fail(f"No other value fits {type(row).__name__}.{name}. Add a row for it to refer to in `samples`.")

    found = {f"{kind}.{name}": is_exported(samples[kind], name) for kind, name in fields}
    check(found, "OTHER_EXEMPT_FIELDS", "Export it from a service that gather_dossier calls.")
