"""The page that maps the columns of an imported submittal log to register fields."""

from functools import partial

from django.core.cache import cache
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext

from documents.storage import local_copy
from handover.exchange.register.layout import LogLayout
from handover.exchange.register.mapping_sample import _sample_log
from handover.forms.submittals.column_mapping import ColumnMappingForm
from handover.services.importing import imports
from portal.errors import Refused
from portal.files.parsing import OverLimit, ParserFailed, _request_budget, run_parser
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest

_DAY = 86_400


def map_columns(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(imports.visible_imports(request.actor), pk=pk)
    # A file that hit a limit is not read again each time that the page is opened.
    if fault := cache.get(key := f"unmappable-{batch.project.uid}-{batch.sha256}"):
        raise Refused(fault)
    row = request.GET.get("row", "")
    number = int(row) if row.isascii() and row.isdigit() and len(row) < 7 else None
    choices = (
        LogLayout(**batch.layout) if batch.layout else None,
        request.GET.get("sheet"),
        number,
        request.GET.get("was"),
    )
    with local_copy(batch.project, batch.sha256, batch.filename) as path:
        try:
            titles, layout, rows = run_parser(
                batch.filename, _request_budget(), _sample_log, path, batch.filename, *choices
            )
        except (OverLimit, ParserFailed) as error:
            cache.set(key, str(error), _DAY)
            raise

    def save(form: ColumnMappingForm) -> HttpResponse:
        imports.preview_again(actor=request.actor, import_id=pk, layout=form.layout)
        return redirect(batch)

    return form_page(
        request,
        partial(ColumnMappingForm, rows=rows, layout=layout),
        save,
        template="handover/submittals/mapping.html",
        title=gettext("What the columns mean"),
        kicker=batch.filename,
        sheets=titles,
        layout=layout,
        back=batch.get_absolute_url(),
    )
