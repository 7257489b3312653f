"""Pages to upload a file, preview its changes, and apply or discard the import."""

from collections import defaultdict
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from documents.downloads import download
from handover.exchange.core.kinds import KINDS
from handover.exchange.register.columns import BY_FIELD
from handover.exchange.tables.values import AMBIGUOUS_DATE
from handover.forms.importing.imports import ProjectImportForm, SingleFileForm
from handover.models import Import
from handover.services.closeout.quality import SEVERITIES
from handover.services.importing import imports
from portal.conf.limits import LIMITS
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page, table_response
from portal.tasks import active_task_status
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_NON_TABLE_SUFFIXES = (".pdf", ".doc", ".docx", ".jpg", ".jpeg", ".png", ".dwg", ".rvt", ".ifc", ".ifczip", ".zip")
MAX_ROWS_SHOWN = 100
COUNT_LABELS = {
    "read": gettext_lazy("Read"),
    "created": gettext_lazy("Created"),
    "updated": gettext_lazy("Updated"),
    "unchanged": gettext_lazy("Unchanged"),
    "merged": gettext_lazy("Merged"),
    "skipped": gettext_lazy("Skipped"),
}
LISTING = Listing(columns=("filename", "status", "uploaded_by", "uploaded_at"), search=("filename",))


def import_list(request: ProjectRequest) -> HttpResponse:
    return list_page(
        request,
        LISTING,
        imports.visible_imports(request.actor).select_related("task").defer("preview"),
        title=gettext("Imports"),
        add_url=project_url("import_add"),
        add_label=gettext("Import a model or workbook"),
        empty=gettext("Your side has imported nothing yet. Start with a COBie workbook and its documents."),
    )


def import_add(request: ProjectRequest) -> HttpResponse:
    def save(form: ProjectImportForm) -> HttpResponse:
        workbook, archive = form.cleaned_data["workbook"], form.cleaned_data["archive"]
        batch = imports.start_import(
            actor=request.actor,
            workbook=(workbook.name, workbook),
            archive=archive and (archive.name, archive),
            folder=form.folder_files(),
            facility_name=form.cleaned_data["facility"],
        )
        return redirect(batch)

    lead = gettext("You will see a preview before anything is changed.")
    return form_page(
        request,
        ProjectImportForm,
        save,
        title=gettext("Import a model or workbook"),
        lead=lead,
        submit=gettext("Preview"),
        template="handover/importing/import_add.html",
        max_files=LIMITS.entries,
    )


def _get_import(request: ProjectRequest, pk: int) -> Import:
    return get_object_or_404(imports.visible_imports(request.actor).select_related("task"), pk=pk)


def import_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = _get_import(request, pk)
    context: dict[str, Any] = {"title": batch.filename, "kicker": gettext("Import"), "batch": batch}
    if status := active_task_status(batch.task):
        context["status"] = status
    elif preview := batch.preview:
        counts = [(sheet, [preview["counts"][sheet][name] for name in COUNT_LABELS]) for sheet in preview["sheets"]]
        context |= {
            "preview": preview,
            "meanings": [
                BY_FIELD[name].header for name in (preview["layout"] or {}).get("fields", []) if name in BY_FIELD
            ],
            "moved": preview.get("moved", [])[:MAX_ROWS_SHOWN],
            "unclear_date": next((f for f in preview["findings"] if AMBIGUOUS_DATE in f["message"]), None),
            "count_names": COUNT_LABELS.values(),
            "counts": [(sheet, numbers) for sheet, numbers in counts if any(numbers)],
            "findings": _grouped_findings(preview["findings"]),
            "created": _grouped((sheet, name) for sheet, name in preview["created"]),
            "updated": _grouped((row[0], row[1:]) for row in preview["updated"]),
            "vanished": [
                (kind, KINDS[kind].sheet, count, [(name, project_url(f"{kind}_detail", pk)) for pk, name in rows])
                for kind, count, rows in _grouped((row[0], row[1:]) for row in preview["vanished"])
            ],
        }
    context["may_be_log"] = not batch.filename.lower().endswith(_NON_TABLE_SUFFIXES)
    return render(request, "handover/importing/import_detail.html", context)


def _grouped(pairs: Any) -> list[tuple[Any, int, list[Any]]]:
    """Group (key, row) pairs, and return each key with its row count and its first rows."""
    groups = defaultdict(list)
    for key, row in pairs:
        groups[key].append(row)
    return [(key, len(rows), rows[:MAX_ROWS_SHOWN]) for key, rows in groups.items()]


def _grouped_findings(findings: list[dict[str, Any]]) -> list[tuple[Any, int, list[Any]]]:
    ordered = sorted(findings, key=lambda finding: SEVERITIES.index(finding["severity"]))
    return _grouped(((f["severity"], f["rule"].replace("-", " "), f["sheet"], f["column"]), f) for f in ordered)


def import_findings(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = _get_import(request, pk)
    names = ("severity", "rule", "sheet", "row", "column", "message")
    rows = ([finding[name] or "" for name in names] for finding in (batch.preview or {}).get("findings", []))
    return table_response("findings", [name.capitalize() for name in names], rows)


def import_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    return download(request, _get_import(request, pk))


def import_preview(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = _get_import(request, pk)
    day_first = {"dmy": True, "mdy": False}.get(request.POST.get("dates", ""))
    imports.preview_again(actor=request.actor, day_first=day_first, same=request.POST.getlist("same"), import_id=pk)
    return redirect(batch)


def import_discard(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = _get_import(request, pk)
    imports.discard_preview(actor=request.actor, import_id=pk)
    return redirect(batch)


def import_apply(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = _get_import(request, pk)
    imports.confirm_import(
        actor=request.actor,
        import_id=pk,
        fingerprint=request.POST.get("fingerprint", ""),
        withdraw=[kind for kind in request.POST.getlist("withdraw") if kind in KINDS],
    )
    return redirect(batch)


# For each import that takes one file and no documents: the title, the advice and the page to go back to.
_SINGLE_FILES = {
    "register": (
        gettext_lazy("Import a register"),
        gettext_lazy(
            "Any submittal log as a spreadsheet or csv, Procore's template, SpecsIntact's register file, or "
            "its .sec sections (one, or a zip)."
        ),
        "registeritem_list",
    ),
    "dates": (
        gettext_lazy("Import dates"),
        gettext_lazy(
            "The register as you exported it, or any sheet with item numbers and dates. Only the dates are read."
        ),
        "schedule_list",
    ),
    "installations": (
        gettext_lazy("Import installations"),
        gettext_lazy("Use the spreadsheet from the installation grid. Blank cells do not erase existing values."),
        "install_grid",
    ),
}


def import_single_file(request: ProjectRequest, what: str) -> HttpResponse:
    def save(form: SingleFileForm) -> HttpResponse:
        file = form.cleaned_data["file"]
        return redirect(
            imports.start_import(actor=request.actor, workbook=(file.name, file), dates_only=what == "dates")
        )

    title, advice, back = _SINGLE_FILES[what]
    lead = gettext("{advice} You will see a preview before anything is changed.").format(advice=advice)
    return form_page(
        request, SingleFileForm, save, title=title, lead=lead, submit=gettext("Preview"), back=project_url(back)
    )
