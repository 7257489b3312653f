"""Write the three IFC exports: FM handover, COBie and the seed model."""

from collections import Counter
from typing import IO

from handover.exchange.cobie.flatten import flattened
from handover.exchange.cobie.installation_attributes import installation_attribute_rows
from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.core.kinds import KINDS
from handover.exchange.ifc import round_trip
from handover.exchange.ifc.mapping import ROUND_TRIP_SET, SOFTWARE
from handover.exchange.ifc.model import IfcModel, is_a
from handover.exchange.ifc.options import ExportStamp
from handover.exchange.ifc.reading.read_back import ExportReader
from handover.exchange.ifc.units import unit_names_by_type
from handover.exchange.ifc.writing.features import alignment_units, write_features
from handover.exchange.ifc.writing.operations import write_operations
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.ifc.writing.products import ProductWriter, write_floors
from handover.exchange.ifc.writing.property_sets import PropertySetWriter
from handover.exchange.ifc.writing.required_properties import RequiredPropertyWriter
from handover.exchange.ifc.writing.site import ExportContext
from handover.exchange.ifc.writing.units import unit_assignment

_DESCRIPTIONS = {
    "ifc2x3": ["ViewDefinition [CoordinationView, FMHandOverView]"],
    "ifc4": ["ViewDefinition [COBie]", "ExchangeRequirement [BidIssue]"],
    "ifc-setup": [
        "ViewDefinition [CoordinationView, ModelSetupMVD]",
        "ExchangeRequirement [ModelSetup, Georeferencing]",
    ],
}
_DECLARED = "IfcActor IfcActionRequest IfcSystem IfcTask IfcConstructionResource IfcTypeObject"
_UNMAPPED = ("assembly", "connection", "impact", "coordinate")
_ONLY_IN_IFC4 = ("spare", "resource", "job", "documentlink", "issue")


def write_view(dataset: Dataset, view: str, schema: str, stamp: ExportStamp, target: IO[bytes]) -> list[Finding]:
    out = IfcOutput("IFC4X3_ADD2" if schema == "IFC4X3" else schema, stamp)
    features = dataset["sitefeature"] if view == "ifc-setup" else []
    units = alignment_units(out, features) or unit_assignment(out, dataset["facility"][0])
    setting = ExportContext(out, PropertySetWriter(out, unit_names_by_type(units.Units)), dataset, units)
    write_floors(setting, dataset["floor"])
    if view == "ifc-setup":
        _finish_seed(setting, dataset)
    else:
        _finish_handover(setting, dataset)
    header = out.file.header
    header.file_description.description = _DESCRIPTIONS[view]
    header.file_name.name = f"{setting.building.Name}.ifc"
    header.file_name.time_stamp = stamp.at.replace(tzinfo=None).isoformat(timespec="seconds")
    header.file_name.author, header.file_name.organization = [stamp.author], [stamp.company]
    header.file_name.originating_system = f"{SOFTWARE} {stamp.version}"
    header.file_name.authorization = ""
    target.write(out.file.to_string().encode())
    return out.findings


def _finish_seed(setting: ExportContext, dataset: Dataset) -> None:
    out = setting.out
    for floor in dataset["floor"]:
        setting.sets.held.pop(out.entities[floor].id(), None)
    write_features(setting, dataset["sitefeature"])
    setting.sets.write()
    out.write_relations()
    if not (setting.georeference and setting.georeference.has_map_conversion):
        out.add_warning("incomplete", "This model has no map position. Set one under Facility > Site.")
    if not dataset["floor"]:
        out.add_warning("incomplete", "The facility has no floor yet. A seed model needs at least one storey.", "Floor")


def _finish_handover(setting: ExportContext, dataset: Dataset) -> None:
    out, sets, flat = setting.out, setting.sets, flattened(dataset)
    things = ProductWriter(setting, dataset)
    for contact in dataset["contact"]:
        sets.add_fields(contact, actor := out.add("IfcActor", contact, TheActor=out.person(contact)))
        things.classify(contact, actor)
    things.write(flat.by_owner("warranty"))
    if not out.is_2x3:
        setting.project.LongName = setting.facility.text("area_measurement") or setting.project.Name
        write_operations(setting, dataset, flat)
        out.relate(
            "IfcRelDeclares",
            "RelatingContext",
            setting.project,
            "RelatedDefinitions",
            *IfcModel(out.file).all(_DECLARED),
        )
    unwritten = _UNMAPPED + _ONLY_IN_IFC4 if out.is_2x3 else _UNMAPPED
    left_out = Counter({KINDS[kind].sheet: len(dataset[kind]) for kind in unwritten})
    for attribute in dataset["attribute"] + [
        row for each in dataset["installation"] for row in installation_attribute_rows(each)
    ]:
        subject = attribute.one("subject")
        if is_a(entity := out.entity_of(subject), "IfcObjectDefinition") or not subject:
            sets.add_attribute(attribute, entity or setting.building)
        elif out.is_2x3:
            left_out["Attribute"] += 1
        else:
            sets.add_attribute(attribute, setting.building)
    RequiredPropertyWriter(setting, dataset).write()
    sets.write()
    out.write_relations()
    notes = round_trip.build_notes(out.written, ExportReader(IfcModel(out.file)).records)
    # This set marks the file as our export, so it is written even when there are no notes.
    for guid, text in ({setting.project.GlobalId: "{}"} | notes).items():
        sets.put(setting.project, ROUND_TRIP_SET, sets.create_property(guid, "IfcText", text))
    sets.write()
    out.write_relations()
    if listed := ", ".join(f"{number:,} {sheet}" for sheet, number in left_out.items() if number):
        out.findings.append(Finding("note", "left-out", f"This format cannot hold these rows: {listed}."))
