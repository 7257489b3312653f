"""The page that maps the columns of an imported submittal log to register fields."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from documents.storage import local_copy
from handover.exchange.read import read_tables
from handover.exchange.register.layout import LogLayout, guess_fields, guess_layout
from handover.forms.submittals.column_mapping import ColumnMappingForm
from handover.services.importing import imports
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest


def map_columns(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(imports.visible_imports(request.actor), pk=pk)
    with local_copy(batch.project, batch.sha256, batch.filename) as path:
        sheets = read_tables(path, batch.filename)
    layout = LogLayout(**batch.layout) if batch.layout else guess_layout(sheets)
    sheet, row = request.GET.get("sheet", layout.sheet), request.GET.get("row", "")
    number = int(row) if row.isascii() and row.isdigit() and len(row) < 7 else layout.header_row
    if sheet != layout.sheet and sheet in sheets:
        layout = guess_layout({sheet: sheets[sheet]})
    if "row" in request.GET and number != layout.header_row and request.GET.get("was", sheet) == sheet:
        layout = LogLayout(layout.sheet, number, guess_fields(sheets[layout.sheet], number))

    def save(form: ColumnMappingForm) -> HttpResponse:
        imports.preview_again(actor=request.actor, import_id=pk, layout=form.layout)
        return redirect(batch)

    return form_page(
        request,
        partial(ColumnMappingForm, rows=sheets.get(layout.sheet, []), layout=layout),
        save,
        template="handover/submittals/mapping.html",
        title=gettext("What the columns mean"),
        kicker=batch.filename,
        sheets=list(sheets),
        layout=layout,
        back=batch.get_absolute_url(),
    )
