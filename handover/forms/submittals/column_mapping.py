"""Forms for saying what a submittal log's columns mean."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.register.columns import COLUMNS
from handover.exchange.register.layout import LEFT_OUT, LogLayout, unique_headers
from handover.exchange.tables.values import Rows, cell_text

_MAX_COLUMNS = 200
_MEANINGS = [
    ("", gettext_lazy("Keep under its own name")),
    *((c.field, c.header) for c in COLUMNS),
    (LEFT_OUT, gettext_lazy("Leave out")),
]
_DATE_ORDERS = {"": None, "day": True, "month": False}


class ColumnMappingForm(forms.Form):
    order = forms.ChoiceField(
        label=gettext_lazy("A date such as 01/02/2026 is"),
        choices=[
            ("", gettext_lazy("Decide from the other dates")),
            ("day", gettext_lazy("1 February")),
            ("month", gettext_lazy("2 January")),
        ],
        required=False,
    )

    def __init__(self, *args: Any, rows: Rows, layout: LogLayout, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.layout, self.columns = layout, []
        self.initial["order"] = next(key for key, order in _DATE_ORDERS.items() if order is layout.day_first)
        body = rows[layout.header_row : layout.header_row + 200]
        for position, header in enumerate(unique_headers(rows, layout.header_row)[:_MAX_COLUMNS]):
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
