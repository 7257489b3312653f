"""Forms for adding a site's footprint or survey."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from handover.exchange.site.features import FOOTPRINT, SURVEY
from handover.models import Facility


class SurveyForm(forms.Form):
    kind = forms.ChoiceField(choices=[(each, each) for each in (FOOTPRINT, SURVEY)], label=gettext_lazy("Kind"))
    file = forms.FileField(
        help_text=gettext_lazy("GeoJSON, or a csv with Easting and Northing or Latitude and Longitude columns."),
        label=gettext_lazy("File"),
    )
    name = forms.CharField(
        required=False,
        max_length=200,
        help_text=gettext_lazy("An existing site feature of the same name and kind is replaced."),
        label=gettext_lazy("Name"),
    )

    def __init__(self, *args: Any, facilities: list[Facility], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(facilities) > 1:
            self.fields["facility"] = forms.TypedChoiceField(coerce=int, choices=[(f.pk, f.name) for f in facilities])
