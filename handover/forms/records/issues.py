"""Forms for an issue's response and follow-up work."""

from django import forms
from django.utils.translation import gettext_lazy

from handover.models import BidRequest
from handover.services.notices import members_with_roles
from portal.generic.forms import DateInput, long_text
from portal.tenancy.roles import READERS


class ResponseForm(forms.Form):
    response = long_text(rows=6, label=gettext_lazy("Response"))


class BidResponseForm(ResponseForm):
    field_order = ["title", "question"]
    title = forms.CharField(label=gettext_lazy("Title, as published"), max_length=200)
    question = long_text(
        label=gettext_lazy("Question, as published"),
        help_text=gettext_lazy("Remove anything that identifies the bidder."),
    )
    audience = forms.ChoiceField(
        label=gettext_lazy("Send it to"), choices=BidRequest.Audience.choices, widget=forms.RadioSelect
    )


class FollowUpForm(forms.Form):
    description = long_text(label=gettext_lazy("What is to be done"))
    assignee_id = forms.TypedChoiceField(
        label=gettext_lazy("By whom"),
        coerce=int,
        choices=lambda: [("", ""), *((m.pk, f"{m.user} ({m.company})") for m in members_with_roles(*READERS))],
    )
    due_on = forms.DateField(label=gettext_lazy("By when"), required=False, widget=DateInput)


class OutcomeForm(forms.Form):
    outcome = long_text(label=gettext_lazy("What was done"), required=False)
