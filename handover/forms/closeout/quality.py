"""Forms for starting a quality check."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.cobie.quality.rules import STAGES
from handover.models import Facility


class QualityCheckForm(forms.Form):
    stage = forms.ChoiceField(
        choices=[(each, each.capitalize()) for each in STAGES], widget=forms.RadioSelect, label=gettext_lazy("Stage")
    )

    def __init__(self, *args: Any, may_upload: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(names := Facility.objects.filter(withdrawn_at=None).values_list("name", "name")) > 1:
            self.fields["facility_name"] = forms.ChoiceField(label=gettext("Facility"), choices=names)
        if may_upload:
            help_text = gettext("The workbook is only checked, not imported.")
            self.fields["workbook"] = forms.FileField(
                label=gettext("Or check a workbook instead"), required=False, help_text=help_text
            )
