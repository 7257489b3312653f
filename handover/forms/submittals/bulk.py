"""Forms for changing many submittals at once."""

import re
from datetime import datetime
from typing import Any

from django import forms
from django.core.validators import validate_email
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from handover.models import Assignment
from handover.services.notices import current_members
from handover.services.submittals import rights
from portal.generic.forms import SuggestingInput, date_field, note_field


class SeenAtField(forms.DateTimeField):
    """The time at which the page was rendered. A service refuses the form if the data has changed since."""

    widget = forms.HiddenInput

    def prepare_value(self, value: Any) -> Any:
        return value.isoformat() if isinstance(value, datetime) else value


class DatesForm(forms.Form):
    needed_on = date_field(gettext_lazy("Needed on site"))
    lead_days = forms.FloatField(
        label=gettext_lazy("Lead time (days)"),
        required=False,
        min_value=0,
        max_value=3650,
        help_text=gettext_lazy(
            "From approval to delivery. Used with the date needed on site to calculate the two dates below."
        ),
    )
    review_days = forms.FloatField(
        label=gettext_lazy("Review time (working days)"), required=False, min_value=0, max_value=365
    )
    approve_by = date_field(gettext_lazy("Approve by"))
    submit_by = date_field(gettext_lazy("Submit by"))
    activity = forms.CharField(max_length=200, required=False, label=gettext_lazy("Activity"))


class ConcurrenceForm(forms.Form):
    concurs = forms.TypedChoiceField(
        label=gettext_lazy("Your decision"),
        choices=[("yes", gettext_lazy("I concur")), ("no", gettext_lazy("I do not concur"))],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        initial="yes",
    )
    note = note_field(help_text=gettext_lazy("Required if you do not concur."))
    seen = SeenAtField(initial=timezone.now)


def _parse_emails(text: str) -> list[str]:
    # An e-mail address pasted from a mail program has the form: Name <address>.
    entries = re.split(r"[,;\n]", text)
    emails = [e for entry in entries for e in re.findall(r"<(.+?)>", entry) or entry.split()]
    for email in emails:
        try:
            validate_email(email if len(email) <= 254 else "")
        except forms.ValidationError:
            raise forms.ValidationError(gettext("“{email}” is not an e-mail address.").format(email=email)) from None
    return emails


class AssignForm(forms.Form):
    members = forms.MultipleChoiceField(
        required=False, widget=forms.CheckboxSelectMultiple, label=gettext_lazy("Members")
    )
    emails = forms.CharField(
        label=gettext_lazy("E-mail addresses"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy("For people with no account, separated by commas. Each gets an upload link."),
    )
    company = forms.CharField(
        label=gettext_lazy("Their company"),
        required=False,
        max_length=200,
        help_text=gettext_lazy("Anyone with the link sees all open requests to this company."),
    )
    note = note_field(gettext_lazy("What you need"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        members = current_members(*rights.ASSIGNEES).values_list("user__email", "user__name", "company__name")
        people = [(email, f"{name or email} ({company})") for email, name, company in members]
        self.fields["members"].choices = people  # type: ignore[attr-defined]
        guests = Assignment.objects.filter(user=None).order_by()
        self.fields["emails"].widget = SuggestingInput(guests.values_list("email", flat=True).distinct())
        self.fields["company"].widget = SuggestingInput(guests.values_list("company__name", flat=True).distinct())
        if not people:
            del self.fields["members"]

    def clean_emails(self) -> list[str]:
        return _parse_emails(self.cleaned_data["emails"])

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data.get("members") or self.cleaned_data.get("emails")):
            raise forms.ValidationError(gettext("Select a member or enter at least one e-mail address."))
