"""The printed register, and a transmittal's cover sheet."""

from datetime import date
from typing import IO

from django.db.models import prefetch_related_objects
from django.utils import timezone

from handover.exchange.core.dataset import Dataset, Record
from handover.models import Action, Attachment, Bundle, Comment, Transmittal
from handover.models.product_data import product_data_rows
from handover.models.reviewing.comments import comment_lines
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
        "comments": comment_lines(Comment.objects.filter(action__in=actions).select_related("file__version")),
        "attachments": Attachment.objects.filter(action__in=actions),
    }
    return lay_out_pdf("handover/reports/cover_sheet.html", context).write_pdf()


def bundle_cover_sheet(bundle: Bundle) -> bytes:
    """One sheet for all the bundle's items. Like a transmittal's, it shows only what both sides may see."""
    sent = list(Transmittal.with_undone.filter(bundle=bundle).select_related("item"))
    related = "files__version", "files__replaces__version", "dropped__version", "actions__file__version"
    prefetch_related_objects(sent, *related)
    latest = {each.item_id: each for each in Transmittal.objects.filter(item__in=[each.item for each in sent])}
    comments = list(Comment.objects.filter(action__transmittal__in=sent).select_related("action", "file__version"))
    attachments = list(Attachment.objects.filter(action__transmittal__in=sent).select_related("action"))
    rows = [
        {
            "transmittal": each,
            "item": each.item,
            "later": latest[each.item_id] if latest.get(each.item_id, each).pk > each.pk else None,
            "product": product_data_rows(each.product),
            "actions": [action for action in each.actions.all() if not action.whole_id],
            "comments": comment_lines(row for row in comments if row.action and row.action.transmittal_id == each.pk),
            "attachments": [row for row in attachments if row.action and row.action.transmittal_id == each.pk],
        }
        for each in sent
    ]
    context = {"project": bundle.project.name, "bundle": bundle, "first": next(iter(sent), None), "rows": rows}
    return lay_out_pdf("handover/reports/bundle_cover_sheet.html", context).write_pdf()
