"""Forms for choosing which IFC classes are assets."""

from django import forms
from django.utils.translation import gettext_lazy

from handover.exchange.ifc.conformance.report import PROFILES


class AssetClassesForm(forms.Form):
    assets = forms.CharField(label=gettext_lazy("Classes that are assets"), widget=forms.Textarea({"rows": 12}))
    excepted = forms.CharField(label=gettext_lazy("Except these"), required=False, widget=forms.Textarea({"rows": 4}))
    profile = forms.ChoiceField(
        label=gettext_lazy("National rules"),
        required=False,
        choices=[("", gettext_lazy("None")), *PROFILES.items()],
        help_text=gettext_lazy("Conformance reports also check these rules."),
    )
