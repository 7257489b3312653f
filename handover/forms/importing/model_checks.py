"""Forms for starting a model check."""

from django import forms
from django.utils.translation import gettext_lazy


class ModelCheckForm(forms.Form):
    model = forms.FileField(label=gettext_lazy("IFC model"))
    ids = forms.FileField(
        label=gettext_lazy("IDS file"),
        required=False,
        help_text=gettext_lazy("The owner's own requirements, if there are any."),
    )
