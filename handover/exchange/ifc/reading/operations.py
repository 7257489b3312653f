"""Read resources, spares, jobs, issues and documents, from the few models that have them."""

from collections import defaultdict
from pathlib import PureWindowsPath

from handover.exchange.core.dataset import Record
from handover.exchange.ifc.mapping import DOCUMENT_ATTRIBUTES, RECURRENCES, parse_iso_duration
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.properties import Properties
from handover.exchange.ifc.reading.records import non_empty

_RESOURCES = {"IfcConstructionEquipmentResource": "Tools", "IfcConstructionMaterialResource": "Material"}
_UNITS = {name.partition("_")[0]: unit for unit, name in RECURRENCES.items()}
_RELATING = [f"Relating{name}" for name in ("Process", "Product", "Resource", "Control", "Actor")]


def index_assignments(model: IfcModel) -> defaultdict[int, list[Entity]]:
    """Map each entity's id to the entities assigned to it or from it, because exporters use either direction."""
    assigned: defaultdict[int, list[Entity]] = defaultdict(list)
    for relation in model.all("IfcRelAssigns"):
        for one in get_list(relation, *_RELATING):
            for other in get_list(relation, "RelatedObjects"):
                assigned[one.id()].append(other)
                assigned[other.id()].append(one)
    return assigned


def read_operations(builder: DatasetBuilder) -> None:
    model, assigned = builder.model, index_assignments(builder.model)
    for entity in model.all("IfcConstructionResource IfcConstructionProductResourceType"):
        if is_a(entity, "IfcConstructionProductResource", "IfcConstructionProductResourceType"):
            kind = next(iter(_types_among(builder, assigned[entity.id()])), None)
            spare = _add(builder, "spare", entity, "Part")
            spare.values |= non_empty(product_type=kind, suppliers=_contacts_among(builder, assigned[entity.id()]))
        else:
            _add(builder, "resource", entity, _RESOURCES.get(entity.is_a(), "Labor"))
    _read_jobs(builder, assigned)
    for entity in model.all("IfcActionRequest"):
        _read_issue(builder, entity, assigned[entity.id()])
    for entity in model.all("IfcProcedureType"):
        if kinds := _types_among(builder, assigned[entity.id()]):
            _read_labour_warranty(builder, kinds[0], builder.properties.properties_of(entity))


def _add(builder: DatasetBuilder, kind: str, entity: Entity, usual_category: str) -> Record:
    found = builder.properties.properties_of(entity)
    category = builder.category([entity], found) or text(entity, "ObjectType") or usual_category
    name = text(entity, "Name") or entity.is_a().removeprefix("Ifc")
    record = builder.add(kind, entity, name=name, category=category, description=text(entity, "Description"))
    builder.fill_fields(record, found)
    builder.add_attributes(record, found.left)
    return record


def _contacts_among(builder: DatasetBuilder, entities: list[Entity]) -> list[Record]:
    actors = [get(actor, "TheActor") for actor in entities if is_a(actor, "IfcActor")]
    return list(filter(None, map(builder.contacts.contact_for, actors)))


def _types_among(builder: DatasetBuilder, entities: list[Entity]) -> list[Record]:
    """Return the product types among the entities. An asset counts as its type."""
    records = builder.records_for(entities, "producttype", "component")
    return list(dict.fromkeys(record.one("product_type") or record for record in records))


def _read_jobs(builder: DatasetBuilder, assigned: defaultdict[int, list[Entity]]) -> None:
    tasks = builder.model.all("IfcTask IfcProcedure")
    for entity in tasks:
        job = _add(builder, "job", entity, text(entity, "PredefinedType", "ProcedureType").capitalize())
        job.values |= non_empty(
            product_types=_types_among(builder, assigned[entity.id()]),
            resources=builder.records_for(assigned[entity.id()], "resource"),
            status=text(entity, "Status"),
            task_number=text(entity, "Identification", "TaskId", "ProcedureID"),
        )
        read_timing(job, get(entity, "TaskTime"))
    priors = builder.model.index("IfcRelSequence", "RelatedProcess", "RelatingProcess")
    for entity in tasks:
        numbers = [prior.text("task_number") for prior in builder.records_for(priors[entity.id()], "job")]
        builder.records[entity.id()].values |= non_empty(priors=",".join(filter(None, numbers)))


def _read_issue(builder: DatasetBuilder, request: Entity, assigned: list[Entity]) -> None:
    # In the bid issue mapping, the request is assigned to its first subject, and it controls the second.
    controlled = {other.id() for link in get_list(request, "Controls") for other in get_list(link, "RelatedObjects")}
    subjects = builder.records_for(sorted(assigned, key=lambda other: other.id() in controlled))
    issue = _add(builder, "issue", request, "")
    issue.values.update(zip(("subject", "other_subject"), subjects, strict=False))
    owner = next(iter(_contacts_among(builder, assigned)), None)
    issue.values |= non_empty(owner=owner, response=text(request, "LongDescription"))


def _read_labour_warranty(builder: DatasetBuilder, kind: Record, found: Properties) -> None:
    """Read a labour warranty, which the bid issue mapping stores on a procedure that is assigned to the type."""
    stated = {
        "labour_guarantor": found.find("Warranty:PointOfContact"),
        "labour_duration": found.find("Warranty:WarrantyPeriod"),
    }
    if any(stated.values()):
        warranty = builder.dataset.by_owner("warranty").get(kind) or builder.dataset.add("warranty", product_type=kind)
        warranty.row = kind.row
        for name, one in stated.items():
            if one:
                builder.set_field(warranty, name, one)


def read_timing(job: Record, time: Entity) -> None:
    if duration := parse_iso_duration(text(time, "ScheduleDuration")):
        job.values["duration"], job.values["duration_unit"] = duration
    if start := text(time, "ScheduleStart"):
        job.values["start"] = start
    pattern = get(time, "Recurrence")
    if unit := _UNITS.get(text(pattern, "RecurrenceType").partition("_")[0]):
        job.values["frequency"], job.values["frequency_unit"] = float(get(pattern, "Interval") or 1), unit


def read_documents(builder: DatasetBuilder) -> None:
    """Read the document links. A document about an entity with no record, such as a wall, goes to the facility."""
    for relation in builder.model.all("IfcRelAssociatesDocument"):
        for document in get_list(relation, "RelatingDocument"):
            values = _document_values(builder.model, relation, document)
            for subject in builder.records_for(get_list(relation, "RelatedObjects")) or builder.dataset["facility"][:1]:
                builder.add_derived(
                    "documentlink", relation, subject=subject, facility=subject.one("facility"), **values
                )


def _document_values(model: IfcModel, relation: Entity, document: Entity) -> dict[str, str]:
    views = [document, *get_list(document, "ReferencedDocument", "DocumentReferences", "ReferenceToDocument")]

    def first_text(*names: str) -> str:
        return next(filter(None, (text(view, *names) for view in views)), "")

    values = {field: first_text(name) for field, name in DOCUMENT_ATTRIBUTES.items()}
    if model.is_cobie_view and text(relation, "Name"):
        values |= {"name": text(relation, "Name"), "description": text(relation, "Description")}
    else:
        file = PureWindowsPath(location := first_text("Location")).name
        values |= {"name": first_text("Name") or file or "Document", "description": first_text("Description")}
        values |= {"directory": location.removesuffix(file).rstrip("/\\"), "file": file}
    return values | {
        "reference": first_text("Identification", "DocumentId", "ItemReference"),
        "ext_object": document.is_a(),
    }
