"""Read an open model into a Dataset. Assets are placed by geometry later, when the project's spaces are known."""

from collections import Counter
from typing import Any

from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.core.kinds import COBIE_KINDS
from handover.exchange.ifc.model import IfcModel
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading import assets, operations, relations, spatial
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.features import read_features
from handover.exchange.ifc.reading.geometry import build_shapes
from handover.exchange.ifc.reading.read_back import is_our_export, read_back
from handover.exchange.ifc.units import keep_first_length_unit
from handover.exchange.merging.unique_names import make_keys_unique
from portal.errors import Refused


def read_ifc(file: Any, findings: list[Finding], name: str, options: ModelOptions) -> Dataset:
    model = IfcModel(file)
    if not model.all("IfcProject IfcBuilding IfcSite") or not model.all("IfcProduct"):
        raise Refused(f"{name}: has no building, site or element. Is it a library, or a classification?")
    if is_our_export(model):
        return read_back(model)
    if keep_first_length_unit(model):
        message = "The model names several units of length. The first was used."
        findings.append(Finding("warning", "no-units", message))
    builder = DatasetBuilder(model)
    dataset, asset_entities = builder.dataset, assets.find_assets(model, options)
    dataset.outcome.findings += findings
    read_ids = {entity.id() for entity in asset_entities}
    coverings = [entity for entity in model.all("IfcCovering") if entity.id() not in read_ids]
    shapes = build_shapes(file, model.all("IfcSpace") + asset_entities + coverings, builder.metres)
    spatial.read_facilities(builder)
    spatial.read_floors(builder)
    spatial.read_spaces(builder, shapes)
    assets.read_assets(builder, asset_entities, shapes)
    assets.read_finishes(builder, coverings, shapes)
    relations.read_groups(builder)
    relations.read_assemblies(builder)
    relations.read_connections(builder)
    operations.read_operations(builder)
    operations.read_documents(builder)
    read_features(builder)
    make_keys_unique(dataset)
    _add_findings(builder, read_ids | {entity.id() for entity in coverings})
    for kind in COBIE_KINDS:
        if number := sum(record.anchor is record for record in dataset[kind]):
            builder.counts(kind).read += number
    return dataset


def _add_findings(builder: DatasetBuilder, read_ids: set[int]) -> None:
    dataset = builder.dataset
    if "LENGTHUNIT" not in builder.properties.units:
        dataset.add_finding("warning", "no-units", "The model names no unit of length. Metres were assumed.")
    if number := builder.properties.placeholders:
        dataset.add_finding("note", "placeholder", f"{number:,} properties only repeat their name, and were not read.")
    elements = [each for each in builder.model.all("IfcElement") if not each.is_a("IfcFeatureElement")]
    if others := Counter(each.is_a() for each in elements if each.id() not in read_ids):
        listed = ", ".join(f"{number:,} {name}" for name, number in others.most_common())
        dataset.add_finding(
            "note", "not-assets", f"These elements were skipped, as their classes are not assets: {listed}."
        )
    records = [
        record for kind in ("floor", "space", "component") for record in dataset[kind] if record.text("ext_object")
    ]
    guids = Counter(record.text("ext_identifier") for record in records)
    for record in records:
        if not (guid := record.text("ext_identifier")) or guids[guid] > 1:
            fault = "shares its GUID with another" if guid else "has no GUID"
            message = f"“{record.name}” {fault}. In a revised model it will be matched by name."
            dataset.add_finding("warning", "bad-guid", message, record)
