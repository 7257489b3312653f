"""The report's tables of people, jobs, documents, submittals and gaps."""

import textwrap
from collections import defaultdict

from handover.exchange.calendar import Round, frequencies
from handover.exchange.dataset import Dataset, Record
from handover.exchange.groups import by_name
from handover.exchange.jobs import plans_of
from handover.exchange.kinds import ADDRESS_FIELDS, KINDS
from handover.exchange.readiness import TITLES
from handover.exchange.tables.values import natural
from handover.exchange.wording import duration_text
from handover.reports.dossier import Dossier
from handover.reports.tables import Table, said
from portal.generic.display import text_of

_MAX_NAMES = 60
_SHEET_LABELS = {"Component": "Asset"}


def address(record: Record) -> str:
    return ", ".join(filter(None, map(record.text, ADDRESS_FIELDS)))


def contacts(dataset: Dataset) -> Table:
    rows = [
        [
            each.text("company"),
            " ".join(filter(None, map(each.text, ("given_name", "family_name")))),
            each.text("category"),
            each.name,
            each.text("phone"),
            address(each),
        ]
        for each in sorted(dataset["contact"], key=lambda each: natural(each.text("company") or each.name))
    ]
    return Table(
        "Contacts", "", {"Company": 18, "Name": 12, "Role": 16, "E-mail": 20, "Phone": 11, "Address": 23}, rows
    )


def maintenance(jobs: list[Record]) -> Table:
    rows = []
    for plan in sorted(plans_of(jobs), key=lambda plan: natural(plan[0].name)):
        job_round = Round(plan, frequencies(plan), [])
        resources = ", ".join(dict.fromkeys(each.name for step in plan for each in step.many("resources")))
        time = duration_text(job_round.minutes, "minute") if job_round.minutes else ""
        facts = [
            job_round.job.name,
            job_round.job.text("category"),
            job_round.types or said(job_round.job, "product_types"),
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
    return Table(
        "Maintenance schedule",
        "",
        {"Job": 14, "Kind": 7, "For": 13, "Every": 7, "Time": 8, "Needs": 13, "Steps": 38},
        rows,
    )


def _split_into_cells(lines: list[str], length: int = 700) -> list[str]:
    cells = [""]
    for piece in (piece for line in lines for piece in textwrap.wrap(line, length, replace_whitespace=False)):
        if len(cells[-1]) + len(piece) > length or cells[-1].count("\n") > 10:
            cells.append("")
        cells[-1] = f"{cells[-1]}\n{piece}".lstrip()
    return cells


def about(link: Record) -> str:
    subject = link.one("subject")
    sheet = KINDS[subject.kind].sheet if subject else ""
    return f"{subject.name} ({_SHEET_LABELS.get(sheet, sheet).lower()})" if subject else said(link, "subject")


def documents(links: list[Record]) -> Table:
    rows = [
        [
            link.name,
            link.text("category"),
            about(link),
            link.text("stage"),
            (link.text("file") or link.content.filename) if link.content else "No file",
        ]
        for link in by_name(links)
    ]
    return Table("Document index", "", {"Document": 28, "Category": 16, "About": 22, "Stage": 9, "File": 25}, rows)


def submittals(dossier: Dossier) -> Table:
    rows = [
        [
            *(said(item, name) for name in ("number", "section", "name", "category")),
            *(text_of(dossier.standing[item].get(name)) for name in ("Transmittal", "Status", "Action on")),
        ]
        for item in sorted(dossier.records["registeritem"], key=lambda item: item.text("section"))
    ]
    columns = {"No.": 6, "Section": 9, "Title": 34, "Type": 16, "Transmittal": 10, "Status": 16, "Action on": 9}
    return Table("Submittal status", "", columns, rows)


def _abbreviated_list(names: list[str]) -> str:
    first, others = ", ".join(names[:_MAX_NAMES]), len(names) - _MAX_NAMES
    return f"{first} and {others:,} more" if others > 0 else first


def gaps(dossier: Dossier) -> Table:
    """The table of open gaps. Gaps with the same company, requirement and message share a row."""
    groups: defaultdict[str, defaultdict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for gap in dossier.gaps:
        groups[gap.owed_by][TITLES[gap.key], gap.message].append(gap.name)
    rows = []
    for company, owed in sorted(groups.items()):
        rows.append([f"Owed by: {company}"])
        for (title, message), names in owed.items():
            rows.append([title, message, f"{len(names):,}", _abbreviated_list(sorted(names, key=natural))])
    columns = {"Required": 14, "What is missing": 26, "Count": 6, "Records": 54}
    return Table("Open gaps", f"Readiness: {dossier.readiness_text}.", columns, rows, ("Count",))


def changes(dossier: Dossier) -> list[Table]:
    """The table of changes since the last package. The list is empty before the second package."""
    rows = [
        [sheet["sheet"], how.capitalize(), f"{len(sheet[how]):,}", _abbreviated_list(sheet[how])]
        for sheet in dossier.changes
        for how in ("added", "changed", "removed")
        if sheet[how]
    ]
    columns = {"Records": 12, "Change": 10, "Count": 6, "Names": 72}
    return [Table("Changes since the last package", "", columns, rows, ("Count",))] if (dossier.number or 0) > 1 else []
