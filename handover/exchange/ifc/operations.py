"""Resources, spares, tasks, requests and documents, in the few models that have them."""

from collections import defaultdict
from pathlib import PureWindowsPath

from handover.exchange.dataset import Record
from handover.exchange.ifc.builder import Builder
from handover.exchange.ifc.mapping import DOCUMENT, RECURRENCES, iso_time
from handover.exchange.ifc.model import Entity, Model, each, get, is_a, text
from handover.exchange.ifc.properties import Properties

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

    def contacts_of(entity: Entity) -> list[Record]:
        actors = [get(actor, "TheActor") for actor in tied[entity.id()] if is_a(actor, "IfcActor")]
        return list(filter(None, map(builder.contacts.of, actors)))

    def add(kind: str, entity: Entity, category: str) -> Record:
        found = builder.properties.of(entity)
        category = builder.category([entity], found) or text(entity, "ObjectType") or category
        name = text(entity, "Name") or entity.is_a().removeprefix("Ifc")
        record = builder.add(kind, entity, name=name, category=category, description=text(entity, "Description"))
        builder.fill(record, found)
        builder.add_attributes(record, found.left)
        return record

    def types_of(entity: Entity) -> list[Record]:
        things = builder.of(tied[entity.id()], "producttype", "component")
        return list(dict.fromkeys(thing.one("product_type") or thing for thing in things))

    for entity in model.all("IfcConstructionResource IfcConstructionProductResourceType"):
        if is_a(entity, "IfcConstructionProductResource", "IfcConstructionProductResourceType"):
            spare = add("spare", entity, "Part")
            spare.values.update(("product_type", kind) for kind in types_of(entity)[:1])
            spare.values.update({"suppliers": found} if (found := contacts_of(entity)) else {})
        else:
            add("resource", entity, _RESOURCES.get(entity.is_a(), "Labor"))
    tasks = model.all("IfcTask IfcProcedure")
    for entity in tasks:
        job = add("job", entity, text(entity, "PredefinedType", "ProcedureType").capitalize())
        lists = {"product_types": types_of(entity), "resources": builder.of(tied[entity.id()], "resource")}
        texts = {
            "status": text(entity, "Status"),
            "task_number": text(entity, "Identification", "TaskId", "ProcedureID"),
        }
        job.values |= {name: value for name, value in lists.items() if value}
        job.values |= {name: value for name, value in texts.items() if value}
        read_timing(job, get(entity, "TaskTime"))
    priors = model.index("IfcRelSequence", "RelatedProcess", "RelatingProcess")
    for entity in tasks:
        if numbers := ",".join(
            filter(None, (job.text("task_number") for job in builder.of(priors[entity.id()], "job")))
        ):
            builder.records[entity.id()].values["priors"] = numbers
    for entity in model.all("IfcActionRequest"):
        # The bid issue mapping has the first subject in an assignment of the request, and the second under it.
        controlled = {other.id() for link in each(entity, "Controls") for other in each(link, "RelatedObjects")}
        subjects = builder.of(sorted(tied[entity.id()], key=lambda other: other.id() in controlled))
        issue = add("issue", entity, "")
        issue.values.update(zip(("subject", "other_subject"), subjects, strict=False))
        issue.values.update(("owner", contact) for contact in contacts_of(entity)[:1])
        issue.values.update(("response", said) for said in [text(entity, "LongDescription")] if said)
    for entity in model.all("IfcProcedureType"):
        for kind in types_of(entity)[:1]:
            _labour_warranty(builder, kind, builder.properties.of(entity))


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
            views = [document, *each(document, "ReferencedDocument", "DocumentReferences", "ReferenceToDocument")]

            def said(*names: str, views: list[Entity] = views) -> str:
                return next(filter(None, (text(view, *names) for view in views)), "")

            file = PureWindowsPath(location := said("Location")).name
            values = {field: said(name) for field, name in DOCUMENT.items()}
            if builder.model.is_cobie_view and text(relation, "Name"):
                values |= {"name": text(relation, "Name"), "description": text(relation, "Description")}
            else:
                values |= {"name": said("Name") or file or "Document", "description": said("Description")}
                values |= {"directory": location.removesuffix(file).rstrip("/\\"), "file": file}
            values |= {
                "reference": said("Identification", "DocumentId", "ItemReference"),
                "ext_object": document.is_a(),
            }
            for subject in builder.of(each(relation, "RelatedObjects")) or builder.dataset["facility"][:1]:
                builder.add_for("documentlink", relation, subject=subject, facility=subject.one("facility"), **values)
