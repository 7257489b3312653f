"""Write what only the COBie view holds: resources, spares, jobs, issues, documents and labour warranties."""

from contextlib import suppress
from dataclasses import replace

from handover.exchange.cobie.flatten import covered_types
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.derived.job_plans import group_into_plans, prior_numbers
from handover.exchange.ifc.mapping import (
    DOCUMENT_ATTRIBUTES,
    RECURRENCES,
    field_locations,
    format_iso_duration,
    in_iso_unit,
)
from handover.exchange.ifc.model import Entity, is_a
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.ifc.writing.site import ExportContext
from handover.exchange.tables.values import fold_name, parse_timestamp, timestamp_text

_RESOURCES = {"tools": "IfcConstructionEquipmentResource", "material": "IfcConstructionMaterialResource"}


def write_operations(setting: ExportContext, dataset: Dataset, flat: Dataset) -> None:
    """`flat` is the flattened dataset, which has the documents and warranties in COBie's form."""
    out, sets = setting.out, setting.sets
    for resource in dataset["resource"]:
        sets.add_fields(
            resource, out.add(_RESOURCES.get(fold_name(resource.text("category")), "IfcLaborResource"), resource)
        )
    for spare in dataset["spare"]:
        sets.add_fields(spare, entity := out.add("IfcConstructionProductResource", spare))
        for kind in covered_types(spare):
            out.assign("Product", out.entity_of(kind), entity)
        for supplier in spare.many("suppliers"):
            out.assign("Actor", out.entity_of(supplier), entity)
    for job in dataset["job"]:
        task = out.add("IfcTask", job, Name="Unnamed job", Status=job.text("status"), TaskTime=_task_time(out, job))
        sets.add_fields(job, task)
        for kind in covered_types(job):
            out.assign("Product", out.entity_of(kind), task)
        out.assign("Process", task, *map(out.entity_of, job.many("resources")))
    _write_sequences(out, dataset["job"])
    for issue in dataset["issue"]:
        sets.add_fields(
            issue, out.add("IfcActionRequest", issue, Status="Answered" if issue.text("response") else "Open")
        )
    for issue in dataset["issue"]:
        _link_issue(out, issue)
    for kind, warranty in flat.by_owner("warranty").items():
        if kind in out.entities:
            _write_labour_warranty(setting, kind, warranty)
    for link in flat["documentlink"]:
        _write_document(setting, link)


def _task_time(out: IfcOutput, job: Record) -> Entity:
    values: dict[str, object] = {}
    if (length := job.number("duration")) is not None:
        values["ScheduleDuration"] = format_iso_duration(length, job.text("duration_unit"))
    with suppress(ValueError):
        # A job's start is usually a number of time units, which IFC cannot hold. Only a date is written.
        if not job.text("start").replace(".", "", 1).isdigit():
            values["ScheduleStart"] = timestamp_text(parse_timestamp(job.text("start")))
    if (every := job.number("frequency")) is not None:
        every, unit = in_iso_unit(every, job.text("frequency_unit"))
        every, unit = (every * 12, "month") if unit == "year" and not every.is_integer() else (every, unit)
        if unit in RECURRENCES and every.is_integer() and 0 < every < 2**31:
            values["Recurrence"] = out.new(
                "IfcRecurrencePattern", RecurrenceType=RECURRENCES[unit], Interval=int(every)
            )
    kind = "IfcTaskTimeRecurring" if "Recurrence" in values else "IfcTaskTime"
    return out.new(kind, **values) if any(values.values()) else None


def _write_sequences(out: IfcOutput, jobs: list[Record]) -> None:
    for plan in group_into_plans(jobs):
        steps = {step.text("task_number"): step for step in reversed(plan)}
        for job in plan:
            for prior in dict.fromkeys(steps.get(number, job) for number in prior_numbers(job.text("priors"))):
                if prior is not job:
                    first, then = out.entities[prior], out.entities[job]
                    values = {"RelatingProcess": first, "RelatedProcess": then, "SequenceType": "FINISH_START"}
                    out.create_rooted("IfcRelSequence", f"{first.GlobalId}>{then.GlobalId}", job, **values)


def _link_issue(out: IfcOutput, issue: Record) -> None:
    request = out.entities[issue]
    first, second = (
        out.entity_of(issue.one(name)) if issue.one(name) is not issue else None
        for name in ("subject", "other_subject")
    )
    # The mapping assigns the request to its first subject. That is done only for products, because a zone may contain
    # nothing but spaces.
    if is_a(first, "IfcProduct", "IfcTypeProduct"):
        out.assign("Product", first, request)
    else:
        out.assign("Control", request, first)
    out.assign("Control", request, second)
    out.assign("Actor", out.entity_of(issue.one("owner")), request)


def _write_labour_warranty(setting: ExportContext, kind: Record, warranty: Record) -> None:
    out, sets = setting.out, setting.sets
    places = [
        replace(p, field=p.field.replace("parts", "labour")) for p in field_locations("warranty") if "parts" in p.field
    ]
    members = [
        m for place in places if place.field in warranty.values and (m := sets.property_for_field(warranty, place))
    ]
    if members:
        product = out.entities[kind]
        procedure = out.create_rooted(
            "IfcProcedureType", f"{product.GlobalId}:labour", kind, Name=f"Labour on {kind.name}"
        )
        for member in members:
            sets.put(procedure, "Pset_Warranty", member, kind)
        out.assign("Product", product, procedure)


def _write_document(setting: ExportContext, link: Record) -> None:
    out, name, approver = setting.out, link.name or "Unnamed document", None
    if approval := link.text("approval_by"):
        person, company = (
            out.get_or_create("IfcPerson", Identification=approval),
            out.get_or_create("IfcOrganization", Name=approval),
        )
        approver = out.get_or_create("IfcPersonAndOrganization", ThePerson=person, TheOrganization=company)
    values = {attribute: link.text(field) for field, attribute in DOCUMENT_ATTRIBUTES.items()}
    values["Name"] = link.text("file") or name
    document = out.new(
        "IfcDocumentInformation", Identification=link.text("reference") or name, DocumentOwner=approver, **values
    )
    subject = out.entity_of(link.one("subject"))
    about = subject if is_a(subject, "IfcObjectDefinition") else setting.building
    values = {"Name": name, "Description": link.text("description")}
    out.add("IfcRelAssociatesDocument", link, RelatedObjects=[about], RelatingDocument=document, **values)
