"""Forms for filing a batch of uploaded documents."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from handover.exchange.cobie.columns import COLUMN_OF
from handover.services.records.lists import offered_choices
from portal.generic.forms import SuggestingInput


class FilingForm(forms.Form):
    category = forms.CharField(
        label=gettext_lazy("Category of new links"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("Links that came from a workbook keep their own category."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["category"].widget = SuggestingInput(
            offered_choices(COLUMN_OF["documentlink", "category"].pick_list)
        )
