"""The printed register, and a transmittal's cover sheet."""

from datetime import date
from typing import IO

from django.utils import timezone

from handover.exchange.core.dataset import Dataset, Record
from handover.models import Action, Attachment, Comment, Transmittal
from handover.models.product_data import product_data_rows
from handover.reports.pdf import lay_out_pdf
from handover.reports.pdf_book import PdfBook
from handover.reports.tables import ReportTable, display_value
from portal.generic.display import format_value
from portal.progress import Progress


def write_printed_register(
    project_name: str,
    paper: str,
    dataset: Dataset,
    standing: dict[Record, dict[str, str | date]],
    out: IO[bytes],
    progress: Progress,
) -> None:
    schedules = dataset.by_owner("schedule")
    rows = [
        [
            *(
                display_value(item, name)
                for name in ("number", "section", "paragraph", "name", "category", "approval_by")
            ),
            *(display_value(schedules.get(item), name) for name in ("submit_by", "approve_by", "needed_on")),
            "\n".join(format_value(standing[item].get(name)) for name in ("Transmittal", "Transmitted on")).strip(),
            "\n".join(format_value(standing[item].get(name)) for name in ("Status", "Action on")).strip(),
        ]
        for item in sorted(dataset["registeritem"], key=lambda item: item.text("section"))
    ]
    columns = {"No.": 4, "Section": 7, "Para.": 5, "Title": 22, "Type": 10, "Approval by": 9, "Submit by": 8}
    columns |= {"Approve by": 8, "Needed on site": 8, "Transmittal": 9, "Status": 10}
    table = ReportTable("Submittal register", "", columns, rows)
    with PdfBook("Submittal register", project_name, paper, timezone.localdate()) as book:
        book.add_table(table, progress=progress)
        book.save(out)


def cover_sheet(transmittal: Transmittal, until: Action | None = None) -> bytes:
    """The cover sheet is the same for both sides: it shows the official actions and only the comments they sent.

    With `until`, it leaves out any later action.
    """
    actions = transmittal.actions.filter(whole=None, **({"pk__lte": until.pk} if until else {}))
    context = {
        "project": transmittal.project.name,
        "transmittal": transmittal,
        "item": transmittal.item,
        "product": product_data_rows(transmittal.product),
        "actions": actions,
        "comments": Comment.objects.filter(action__in=actions).select_related("file__version"),
        "attachments": Attachment.objects.filter(action__in=actions),
    }
    return lay_out_pdf("handover/reports/cover_sheet.html", context).write_pdf()
