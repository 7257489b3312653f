"""The page that maps the columns of an imported submittal log to register fields."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, gettext_lazy

from documents.storage import local_copy
from handover.exchange.read import read_tables
from handover.exchange.register.columns import COLUMNS
from handover.exchange.register.layout import LEFT_OUT, Layout, guess_fields, guess_layout, headers_of
from handover.exchange.tables.values import Rows, cell_text
from handover.services import imports
from portal.generic.forms import form_page
from portal.routes import ProjectRequest

_MAX_COLUMNS = 200
_MEANINGS = [
    ("", gettext_lazy("Keep under its own name")),
    *((c.field, c.header) for c in COLUMNS),
    (LEFT_OUT, gettext_lazy("Leave out")),
]
_DATE_ORDERS = {"": None, "day": True, "month": False}


class MappingForm(forms.Form):
    order = forms.ChoiceField(
        label=gettext_lazy("A date such as 01/02/2026 is"),
        choices=[
            ("", gettext_lazy("Decide from the other dates")),
            ("day", gettext_lazy("1 February")),
            ("month", gettext_lazy("2 January")),
        ],
        required=False,
    )

    def __init__(self, *args: Any, rows: Rows, layout: Layout, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.layout, self.columns = layout, []
        self.initial["order"] = next(key for key, order in _DATE_ORDERS.items() if order is layout.day_first)
        body = rows[layout.header_row : layout.header_row + 200]
        for position, header in enumerate(headers_of(rows, layout.header_row)[:_MAX_COLUMNS]):
            samples = [text for row in body if position < len(row) and (text := cell_text(row[position]))][:3]
            if samples or not header.startswith("(column "):
                meaning = "".join(layout.fields[position : position + 1])
                self.fields[str(position)] = forms.ChoiceField(
                    label=header, choices=_MEANINGS, required=False, initial=meaning
                )
                self.columns.append((self[str(position)], samples))

    def clean(self) -> None:
        self.layout.fields = [self.cleaned_data.get(str(position), "") for position in range(_MAX_COLUMNS)]
        self.layout.day_first = _DATE_ORDERS[self.cleaned_data.get("order", "")]
        for column in COLUMNS:
            if self.layout.fields.count(column.field) > 1:
                raise forms.ValidationError(gettext("Only one column can be {header}.").format(header=column.header))
        if not self.layout.is_usable:
            raise forms.ValidationError(gettext("Select the column that holds the Title or the Description."))


def map_columns(request: ProjectRequest, pk: int) -> HttpResponse:
    batch = get_object_or_404(imports.visible_imports(request.actor), pk=pk)
    with local_copy(batch.project, batch.sha256, batch.filename) as path:
        sheets = read_tables(path, batch.filename)
    layout = Layout(**batch.layout) if batch.layout else guess_layout(sheets)
    sheet, row = request.GET.get("sheet", layout.sheet), request.GET.get("row", "")
    number = int(row) if row.isascii() and row.isdigit() and len(row) < 7 else layout.header_row
    if sheet != layout.sheet and sheet in sheets:
        layout = guess_layout({sheet: sheets[sheet]})
    if "row" in request.GET and number != layout.header_row and request.GET.get("was", sheet) == sheet:
        layout = Layout(layout.sheet, number, guess_fields(sheets[layout.sheet], number))

    def save(form: MappingForm) -> HttpResponse:
        imports.preview_again(actor=request.actor, import_id=pk, layout=form.layout)
        return redirect(batch)

    return form_page(
        request,
        partial(MappingForm, rows=sheets.get(layout.sheet, []), layout=layout),
        save,
        template="submittals/mapping.html",
        title=gettext("What the columns mean"),
        kicker=batch.filename,
        sheets=list(sheets),
        layout=layout,
        back=batch.get_absolute_url(),
    )
