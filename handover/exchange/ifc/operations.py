"""Resources, spares, tasks, requests and documents, in the few models that have them."""

from collections import defaultdict
from pathlib import PureWindowsPath

from handover.exchange.dataset import Record
from handover.exchange.ifc.builder import Builder
from handover.exchange.ifc.mapping import DOCUMENT, RECURRENCES, iso_time
from handover.exchange.ifc.model import Entity, Model, each, get, is_a, text
from handover.exchange.ifc.properties import Properties
from handover.exchange.ifc.records import known

_RESOURCES = {"IfcConstructionEquipmentResource": "Tools", "IfcConstructionMaterialResource": "Material"}
_UNITS = {name.partition("_")[0]: unit for unit, name in RECURRENCES.items()}
_RELATING = [f"Relating{name}" for name in ("Process", "Product", "Resource", "Control", "Actor")]


def assignments(model: Model) -> defaultdict[int, list[Entity]]:
    """Exporters assign in either direction."""
    tied: defaultdict[int, list[Entity]] = defaultdict(list)
    for relation in model.all("IfcRelAssigns"):
        for one in each(relation, *_RELATING):
            for other in each(relation, "RelatedObjects"):
                tied[one.id()].append(other)
                tied[other.id()].append(one)
    return tied


def read_operations(builder: Builder) -> None:
    model, tied = builder.model, assignments(builder.model)
    for entity in model.all("IfcConstructionResource IfcConstructionProductResourceType"):
        if is_a(entity, "IfcConstructionProductResource", "IfcConstructionProductResourceType"):
            kind = next(iter(_types_among(builder, tied[entity.id()])), None)
            spare = _add(builder, "spare", entity, "Part")
            spare.values |= known(product_type=kind, suppliers=_contacts_among(builder, tied[entity.id()]))
        else:
            _add(builder, "resource", entity, _RESOURCES.get(entity.is_a(), "Labor"))
    _read_jobs(builder, tied)
    for entity in model.all("IfcActionRequest"):
        _read_issue(builder, entity, tied[entity.id()])
    for entity in model.all("IfcProcedureType"):
        if kinds := _types_among(builder, tied[entity.id()]):
            _labour_warranty(builder, kinds[0], builder.properties.of(entity))


def _add(builder: Builder, kind: str, entity: Entity, usual_category: str) -> Record:
    found = builder.properties.of(entity)
    category = builder.category([entity], found) or text(entity, "ObjectType") or usual_category
    name = text(entity, "Name") or entity.is_a().removeprefix("Ifc")
    record = builder.add(kind, entity, name=name, category=category, description=text(entity, "Description"))
    builder.fill(record, found)
    builder.add_attributes(record, found.left)
    return record


def _contacts_among(builder: Builder, entities: list[Entity]) -> list[Record]:
    actors = [get(actor, "TheActor") for actor in entities if is_a(actor, "IfcActor")]
    return list(filter(None, map(builder.contacts.of, actors)))


def _types_among(builder: Builder, entities: list[Entity]) -> list[Record]:
    """An asset stands for its type."""
    things = builder.of(entities, "producttype", "component")
    return list(dict.fromkeys(thing.one("product_type") or thing for thing in things))


def _read_jobs(builder: Builder, tied: defaultdict[int, list[Entity]]) -> None:
    tasks = builder.model.all("IfcTask IfcProcedure")
    for entity in tasks:
        job = _add(builder, "job", entity, text(entity, "PredefinedType", "ProcedureType").capitalize())
        job.values |= known(
            product_types=_types_among(builder, tied[entity.id()]),
            resources=builder.of(tied[entity.id()], "resource"),
            status=text(entity, "Status"),
            task_number=text(entity, "Identification", "TaskId", "ProcedureID"),
        )
        read_timing(job, get(entity, "TaskTime"))
    priors = builder.model.index("IfcRelSequence", "RelatedProcess", "RelatingProcess")
    for entity in tasks:
        numbers = [prior.text("task_number") for prior in builder.of(priors[entity.id()], "job")]
        builder.records[entity.id()].values |= known(priors=",".join(filter(None, numbers)))


def _read_issue(builder: Builder, request: Entity, tied: list[Entity]) -> None:
    # The bid issue mapping has the first subject in an assignment of the request, and the second under it.
    controlled = {other.id() for link in each(request, "Controls") for other in each(link, "RelatedObjects")}
    subjects = builder.of(sorted(tied, key=lambda other: other.id() in controlled))
    issue = _add(builder, "issue", request, "")
    issue.values.update(zip(("subject", "other_subject"), subjects, strict=False))
    owner = next(iter(_contacts_among(builder, tied)), None)
    issue.values |= known(owner=owner, response=text(request, "LongDescription"))


def _labour_warranty(builder: Builder, kind: Record, found: Properties) -> None:
    """The bid issue mapping puts it on a procedure that is assigned to the type."""
    stated = {
        "labour_guarantor": found.find("Warranty:PointOfContact"),
        "labour_duration": found.find("Warranty:WarrantyPeriod"),
    }
    if any(stated.values()):
        warranty = builder.dataset.parts("warranty").get(kind) or builder.dataset.add("warranty", product_type=kind)
        warranty.row = kind.row
        for name, one in stated.items():
            if one:
                builder.put(warranty, name, one)


def read_timing(job: Record, time: Entity) -> None:
    if duration := iso_time(text(time, "ScheduleDuration")):
        job.values["duration"], job.values["duration_unit"] = duration
    if start := text(time, "ScheduleStart"):
        job.values["start"] = start
    pattern = get(time, "Recurrence")
    if unit := _UNITS.get(text(pattern, "RecurrenceType").partition("_")[0]):
        job.values["frequency"], job.values["frequency_unit"] = float(get(pattern, "Interval") or 1), unit


def read_documents(builder: Builder) -> None:
    """A document of something that is no record, such as a wall, is listed against the facility."""
    for relation in builder.model.all("IfcRelAssociatesDocument"):
        for document in each(relation, "RelatingDocument"):
            values = _document_values(builder.model, relation, document)
            for subject in builder.of(each(relation, "RelatedObjects")) or builder.dataset["facility"][:1]:
                builder.add_for("documentlink", relation, subject=subject, facility=subject.one("facility"), **values)


def _document_values(model: Model, relation: Entity, document: Entity) -> dict[str, str]:
    views = [document, *each(document, "ReferencedDocument", "DocumentReferences", "ReferenceToDocument")]

    def said(*names: str) -> str:
        return next(filter(None, (text(view, *names) for view in views)), "")

    values = {field: said(name) for field, name in DOCUMENT.items()}
    if model.is_cobie_view and text(relation, "Name"):
        values |= {"name": text(relation, "Name"), "description": text(relation, "Description")}
    else:
        file = PureWindowsPath(location := said("Location")).name
        values |= {"name": said("Name") or file or "Document", "description": said("Description")}
        values |= {"directory": location.removesuffix(file).rstrip("/\\"), "file": file}
    return values | {"reference": said("Identification", "DocumentId", "ItemReference"), "ext_object": document.is_a()}
