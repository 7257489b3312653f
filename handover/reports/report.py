"""The handover report: a cover with contents, then each facility's tables."""

import io
from typing import IO, Any

from django.utils import timezone
from pypdf import PdfWriter

from handover.exchange.dataset import Dataset
from handover.reports import tables
from handover.reports.pdf import lay_out
from portal.progress import Progress, silent

# WeasyPrint holds a whole layout in memory, so a long table is set in stretches.
ROWS_AT_ONCE = 400


def write_report(project_name: str, parts: list[Dataset], out: IO[bytes], progress: Progress = silent) -> None:
    sections = [
        (f"{table.title}: {part['facility'][0].name}" if len(parts) > 1 else table.title, table)
        for part in parts
        for table in (
            tables.asset_register(part),
            tables.warranties(part),
            tables.spares(part),
            *tables.further_tables(part),
        )
    ]
    body, contents = set_tables("Handover report", project_name, sections, progress)
    facilities = [_facts(part) for part in parts if part["facility"]]
    context = {"project": project_name, "today": timezone.localdate(), "facilities": facilities, "contents": contents}
    cover = lay_out("reports/cover.html", context)
    body.merge(0, io.BytesIO(cover.write_pdf()), import_outline=False)
    for entry in contents:
        body.add_outline_item(title=entry["title"], page_number=len(cover.pages) + entry["page"] - 1)
    body.write(out)


def set_tables(
    name: str, project_name: str, sections: list[tuple[str, tables.Table]], progress: Progress
) -> tuple[PdfWriter, list[dict[str, Any]]]:
    """Titled tables on numbered pages, and where each starts."""
    common = {"name": name, "project": project_name, "today": timezone.localdate()}
    total, done = sum(len(table.rows) for _, table in sections) or 1, 0
    body, contents = PdfWriter(), []
    for title, table in sections:
        contents.append({"title": title, "rows": len(table.rows), "page": len(body.pages) + 1})
        start = 0
        while start == 0 or start < len(table.rows):
            progress((done + start) / total, f"Setting the {table.title.lower()}")
            context = common | {"title": title, "table": table, "start": start, "first_page": len(body.pages) + 1}
            pdf, start = _set_stretch(context, table, start)
            body.append(io.BytesIO(pdf), import_outline=False)
        done += len(table.rows)
    body.add_metadata({"/Title": f"{name}: {project_name}"})
    return body, contents


def _set_stretch(context: dict[str, object], table: tables.Table, start: int) -> tuple[bytes, int]:
    """Set rows from `start`. A last page that is not full is left for the next stretch, whose start is returned."""
    end = start + ROWS_AT_ONCE
    document = lay_out("reports/table.html", context | {"rows": list(enumerate(table.rows[start:end], start))})
    last_rows = [int(anchor.removeprefix("row-")) for anchor in document.pages[-1].anchors]
    if end < len(table.rows) and last_rows and min(last_rows) > start:
        document, end = document.copy(document.pages[:-1]), min(last_rows)
    return document.write_pdf(), end


def _facts(part: Dataset) -> dict[str, str]:
    facility = part["facility"][0]
    site = part.parts("site").get(facility)
    facts = {
        "Facility": facility.name,
        "Description": facility.text("description"),
        "Category": facility.text("category"),
        "Site": site.text("name") if site else "",
        "Extent": ", ".join(
            f"{len(part[kind]):,} {label}{'s' * (len(part[kind]) != 1)}"
            for kind, label in (("floor", "floor"), ("space", "space"), ("producttype", "type"), ("component", "asset"))
        ),
    }
    return {label: text for label, text in facts.items() if text}
