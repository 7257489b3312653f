"""The report's tables of people, jobs, documents, submittals and gaps."""

import textwrap
from collections import defaultdict

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import ADDRESS_FIELDS, KINDS
from handover.exchange.derived.grouping import sorted_by_name
from handover.exchange.derived.job_plans import group_into_plans
from handover.exchange.derived.maintenance_calendar import MaintenanceRound, describe_frequencies
from handover.exchange.derived.readiness import TITLES
from handover.exchange.merging.change_descriptions import duration_text
from handover.exchange.tables.values import natural_sort_key
from handover.reports.dossier import Dossier
from handover.reports.tables import ReportTable, display_value
from portal.generic.display import format_value

_MAX_NAMES = 60
_SHEET_LABELS = {"Component": "Asset"}


def postal_address(record: Record) -> str:
    return ", ".join(filter(None, map(record.text, ADDRESS_FIELDS)))


def contacts_table(dataset: Dataset) -> ReportTable:
    rows = [
        [
            each.text("company"),
            " ".join(filter(None, map(each.text, ("given_name", "family_name")))),
            each.text("category"),
            each.name,
            each.text("phone"),
            postal_address(each),
        ]
        for each in sorted(dataset["contact"], key=lambda each: natural_sort_key(each.text("company") or each.name))
    ]
    return ReportTable(
        "Contacts", "", {"Company": 18, "Name": 12, "Role": 16, "E-mail": 20, "Phone": 11, "Address": 23}, rows
    )


def maintenance_table(jobs: list[Record]) -> ReportTable:
    rows = []
    for plan in sorted(group_into_plans(jobs), key=lambda plan: natural_sort_key(plan[0].name)):
        job_round = MaintenanceRound(plan, describe_frequencies(plan), [])
        resources = ", ".join(dict.fromkeys(each.name for step in plan for each in step.many("resources")))
        time = duration_text(job_round.minutes, "minute") if job_round.minutes else ""
        facts = [
            job_round.job.name,
            job_round.job.text("category"),
            job_round.types or display_value(job_round.job, "product_types"),
            job_round.every,
            time,
            resources,
        ]
        steps = [
            ". ".join(filter(None, [step.text("task_number") if len(plan) > 1 else "", step.text("description")]))
            for step in plan
        ]
        # A long plan continues in further rows, because a row cannot break across pages.
        for number, cell in enumerate(_split_into_cells(steps)):
            rows.append([*([""] * len(facts) if number else facts), cell])
    return ReportTable(
        "Maintenance schedule",
        "",
        {"Job": 14, "Category": 8, "Types": 13, "Every": 7, "Duration": 8, "Resources": 13, "Steps": 37},
        rows,
    )


def _split_into_cells(lines: list[str], length: int = 700) -> list[str]:
    cells = [""]
    for piece in (piece for line in lines for piece in textwrap.wrap(line, length, replace_whitespace=False)):
        if len(cells[-1]) + len(piece) > length or cells[-1].count("\n") > 10:
            cells.append("")
        cells[-1] = f"{cells[-1]}\n{piece}".lstrip()
    return cells


def subject_label(link: Record) -> str:
    subject = link.one("subject")
    sheet = KINDS[subject.kind].sheet if subject else ""
    return f"{subject.name} ({_SHEET_LABELS.get(sheet, sheet).lower()})" if subject else display_value(link, "subject")


def documents_table(links: list[Record]) -> ReportTable:
    rows = [
        [
            link.name,
            link.text("category"),
            subject_label(link),
            link.text("stage"),
            (link.text("file") or link.content.filename) if link.content else "No file",
        ]
        for link in sorted_by_name(links)
    ]
    return ReportTable(
        "Document index", "", {"Document": 28, "Category": 16, "About": 22, "Stage": 9, "File": 25}, rows
    )


def submittals_table(dossier: Dossier) -> ReportTable:
    rows = [
        [
            *(display_value(item, name) for name in ("number", "section", "name", "category")),
            *(format_value(dossier.standing[item].get(name)) for name in ("Transmittal", "Status", "Action on")),
        ]
        for item in sorted(dossier.records["registeritem"], key=lambda item: item.text("section"))
    ]
    columns = {"No.": 6, "Section": 9, "Title": 34, "Type": 16, "Transmittal": 10, "Status": 16, "Action on": 9}
    return ReportTable("Submittal status", "", columns, rows)


def _abbreviated_list(names: list[str]) -> str:
    first, others = ", ".join(names[:_MAX_NAMES]), len(names) - _MAX_NAMES
    return f"{first} and {others:,} more" if others > 0 else first


def gaps_table(dossier: Dossier) -> ReportTable:
    """The table of open gaps. Gaps with the same company, requirement and message share a row."""
    groups: defaultdict[str, defaultdict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for gap in dossier.gaps:
        groups[gap.owed_by][TITLES[gap.key], gap.message].append(gap.name)
    rows = []
    for company, owed in sorted(groups.items()):
        rows.append([f"Owed by: {company}"])
        for (title, message), names in owed.items():
            rows.append([title, message, f"{len(names):,}", _abbreviated_list(sorted(names, key=natural_sort_key))])
    columns = {"Requirement": 14, "What is missing": 26, "Count": 6, "Applies to": 54}
    return ReportTable("Gaps", f"{dossier.readiness_text}.", columns, rows, ("Count",))


def changes_tables(dossier: Dossier) -> list[ReportTable]:
    """The table of changes since the last package. The list is empty before the second package."""
    rows = [
        [sheet["sheet"], how.capitalize(), f"{len(sheet[how]):,}", _abbreviated_list(sheet[how])]
        for sheet in dossier.changes
        for how in ("added", "changed", "removed")
        if sheet[how]
    ]
    columns = {"Records": 12, "Change": 10, "Count": 6, "Names": 72}
    return (
        [ReportTable("Changes since the last package", "", columns, rows, ("Count",))]
        if (dossier.number or 0) > 1
        else []
    )
