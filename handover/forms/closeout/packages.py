"""Forms for issuing a package and acknowledging it."""

from django import forms
from django.utils.translation import gettext_lazy

from portal.generic.forms import long_text


class IssuePackageForm(forms.Form):
    reason = long_text(
        label=gettext_lazy("Reason for issuing with missing items"),
        required=False,
        help_text=gettext_lazy("The owner will see this reason."),
    )
    with_history = forms.BooleanField(
        label=gettext_lazy("Add rejected and superseded submittals, in a folder of their own"), required=False
    )


class ReceiptForm(forms.Form):
    note = long_text(required=False, label=gettext_lazy("Note"))
