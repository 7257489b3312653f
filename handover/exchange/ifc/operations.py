"""Resources, spares, tasks, requests and documents, in the few models that have them."""

from collections import defaultdict
from pathlib import PureWindowsPath

from handover.exchange.dataset import Record
from handover.exchange.ifc.builder import Builder, iso_time
from handover.exchange.ifc.model import Entity, each, get, is_a, text

_RESOURCES = {"IfcConstructionEquipmentResource": "Tools", "IfcConstructionMaterialResource": "Material"}
_RECURRENCES = {"DAILY": "day", "WEEKLY": "week", "MONTHLY": "month", "YEARLY": "year"}


def read_operations(builder: Builder) -> None:
    model = builder.model
    # Exporters assign in either direction.
    tied: defaultdict[int, list[Entity]] = defaultdict(list)
    for relation in model.all("IfcRelAssigns"):
        for one in each(relation, "RelatingProcess", "RelatingProduct", "RelatingResource", "RelatingControl"):
            for other in each(relation, "RelatedObjects"):
                tied[one.id()].append(other)
                tied[other.id()].append(one)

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
            add("spare", entity, "Part").values.update(("product_type", kind) for kind in types_of(entity)[:1])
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
        _timing(job, get(entity, "TaskTime"))
    priors = model.index("IfcRelSequence", "RelatedProcess", "RelatingProcess")
    for entity in tasks:
        if numbers := ",".join(
            filter(None, (job.text("task_number") for job in builder.of(priors[entity.id()], "job")))
        ):
            builder.records[entity.id()].values["priors"] = numbers
    for entity in model.all("IfcActionRequest"):
        subjects = builder.of(tied[entity.id()])
        add("issue", entity, "").values.update(zip(("subject", "other_subject"), subjects, strict=False))


def _timing(job: Record, time: Entity) -> None:
    if duration := iso_time(text(time, "ScheduleDuration")):
        job.values["duration"], job.values["duration_unit"] = duration
    if start := text(time, "ScheduleStart"):
        job.values["start"] = start
    pattern = get(time, "Recurrence")
    if unit := _RECURRENCES.get(text(pattern, "RecurrenceType").partition("_")[0]):
        job.values["frequency"], job.values["frequency_unit"] = float(get(pattern, "Interval") or 1), unit


def read_documents(builder: Builder) -> None:
    """A document of something that is no record, such as a wall, is listed against the facility."""
    for relation in builder.model.all("IfcRelAssociatesDocument"):
        for document in each(relation, "RelatingDocument"):
            views = [document, *each(document, "ReferencedDocument", "DocumentReferences", "ReferenceToDocument")]

            def said(*names: str, views: list[Entity] = views) -> str:
                return next(filter(None, (text(view, *names) for view in views)), "")

            file = PureWindowsPath(location := said("Location")).name
            for subject in builder.of(each(relation, "RelatedObjects")) or builder.dataset["facility"][:1]:
                builder.add_for(
                    "documentlink",
                    relation,
                    name=said("Name") or file or "Document",
                    description=said("Description"),
                    category=said("Purpose"),
                    reference=said("Identification", "DocumentId", "ItemReference"),
                    directory=location.removesuffix(file).rstrip("/\\"),
                    file=file,
                    subject=subject,
                    ext_object=document.is_a(),
                    facility=subject.one("facility"),
                )
