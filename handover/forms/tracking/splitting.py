"""The form that splits a register item."""

from django import forms
from django.utils.translation import gettext_lazy as _

from portal.generic.forms import long_text


class SplitForm(forms.Form):
    title = forms.CharField(
        label=_("Title of this item"), required=False, help_text=_("It keeps its number, requests and transmittals.")
    )
    titles = long_text(rows=6, label=_("Titles of the new items"), help_text=_("One on each line."))

    def clean_titles(self) -> list[str]:
        return list(self.cleaned_data["titles"].splitlines())
