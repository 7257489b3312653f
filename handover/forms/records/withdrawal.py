"""Forms for withdrawing a record."""

from django import forms
from django.utils.translation import gettext_lazy


class WithdrawalForm(forms.Form):
    reason = forms.CharField(max_length=1000, required=False, label=gettext_lazy("Reason"))
