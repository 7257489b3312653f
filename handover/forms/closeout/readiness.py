"""Forms for requesting what is missing."""

from django import forms
from django.utils.translation import gettext_lazy


class GapRequestForm(forms.Form):
    company = forms.CharField(max_length=200, label=gettext_lazy("Company"))
    email = forms.EmailField(label=gettext_lazy("E-mail"))
