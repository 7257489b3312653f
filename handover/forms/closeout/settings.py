"""Forms for the handover's settings and requirements."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from handover.exchange.cobie.quality.rules import STAGES
from handover.exchange.derived.readiness import ASSET_REQUIREMENTS, TYPE_REQUIREMENTS
from handover.models import HandoverSettings, ProductType
from portal.generic.forms import SuggestingInput


class HandoverSettingsForm(forms.Form):
    contract_number = forms.CharField(required=False, max_length=200, label=gettext_lazy("Contract number"))
    contact = forms.CharField(
        required=False,
        max_length=400,
        help_text=gettext_lazy("Printed on covers and labels. Leave blank to name the person who generates them."),
        label=gettext_lazy("Contact"),
    )
    paper = forms.ChoiceField(choices=HandoverSettings.Paper.choices, label=gettext_lazy("Paper"))
    stage = forms.ChoiceField(
        label=gettext_lazy("COBie stage"),
        choices=[(each, each.capitalize()) for each in STAGES],
        help_text=gettext_lazy("Decides which quality rules count towards readiness."),
    )


class RequirementForm(forms.Form):
    category = forms.CharField(
        label=gettext_lazy("Product category"),
        max_length=300,
        help_text=gettext_lazy("A full category, or the start of its code, such as 23-33 or Pr_60."),
    )
    items = forms.MultipleChoiceField(
        label=gettext_lazy("Required"),
        required=False,
        choices=[(key, gettext_lazy(title)) for key, title in (TYPE_REQUIREMENTS | ASSET_REQUIREMENTS).items()],
        widget=forms.CheckboxSelectMultiple,
    )
    attributes = forms.CharField(
        label=gettext_lazy("Named attributes"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 3}),
        help_text=gettext_lazy("One attribute per line. Each must have a value on the asset or on its type."),
    )

    def __init__(self, *args: Any, is_general: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        used = (
            ProductType.objects.exclude(category="").order_by("category").values_list("category", flat=True).distinct()
        )
        self.fields["category"].widget = SuggestingInput(used[:500])
        if is_general:
            del self.fields["category"]

    def clean_attributes(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["attributes"].splitlines()))))
