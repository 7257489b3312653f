"""Forms for sending results to suppliers."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.forms.submittals.bulk import _parse_emails
from handover.services.reviewing.distribution import Recipient
from handover.services.reviewing.distribution_shares import ItemResult, resubmittal_due_date
from portal.generic.forms import date_field, note_field


class DistributeForm(forms.Form):
    due_on = date_field(gettext_lazy("Resubmittal due on"))
    note = note_field(gettext_lazy("Your note to them"))

    def __init__(self, *args: Any, needs_date: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if needs_date:
            self.initial["due_on"] = resubmittal_due_date()
        else:
            del self.fields["due_on"]


class RecipientsForm(DistributeForm):
    step = forms.IntegerField(widget=forms.HiddenInput)
    people = forms.MultipleChoiceField(
        label=gettext_lazy("Send to"), required=False, widget=forms.CheckboxSelectMultiple
    )
    emails = forms.CharField(
        label=gettext_lazy("Other e-mail addresses"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy("Separated by commas."),
    )
    company = forms.CharField(
        label=gettext_lazy("Their company"),
        required=False,
        max_length=200,
        help_text=gettext_lazy("They will see all requests and results of this company."),
    )
    include_whole = forms.BooleanField(
        label=gettext_lazy("Include the note and attachments on the whole submittal"), required=False
    )
    field_order = ["people", "emails", "company", "due_on", "note", "include_whole"]

    def __init__(self, *args: Any, result: ItemResult, **kwargs: Any) -> None:
        needs_date = any(share.needs_request for share in result.shares) or result.item.status == "resubmit"
        super().__init__(*args, needs_date=needs_date, **kwargs)
        self.known = {
            f"{share.company.pk}:{email}": Recipient(email, share.company.name)
            for share in result.shares
            for email in share.emails
        }
        chosen = result.to_send or [share for share in result.shares if share.sent]
        self.initial = {
            **self.initial,
            "step": result.item.step,
            "people": [f"{share.company.pk}:{email}" for share in chosen for email in share.emails],
            "company": result.shares[0].company.name if len(result.shares) == 1 else "",
            "include_whole": not result.holds_back_whole,
        }
        # Sending a result again must not move its date unasked.
        if dates := [share.sent.due_on for share in chosen if share.sent and share.sent.due_on]:
            self.initial["due_on"] = min(dates)
        choices = [(key, f"{each.email} ({each.company})") for key, each in self.known.items()]
        self.fields["people"].choices = choices  # type: ignore[attr-defined]
        if not choices:
            del self.fields["people"]
            self.fields["emails"].label = gettext("E-mail addresses")
        if not result.has_whole:
            del self.fields["include_whole"]

    def clean_emails(self) -> list[str]:
        return _parse_emails(self.cleaned_data["emails"])

    def clean(self) -> None:
        if not (self.errors or self.recipients()):
            raise forms.ValidationError(gettext("Select someone or enter at least one e-mail address."))

    def recipients(self) -> list[Recipient]:
        data = self.cleaned_data
        others = [Recipient(email, data["company"]) for email in data["emails"]]
        return [*(self.known[key] for key in data.get("people", [])), *others]


class DistributionSettingsForm(forms.Form):
    is_automatic = forms.BooleanField(
        label=gettext_lazy("Send each result to its suppliers as soon as the item is decided"),
        required=False,
        help_text=gettext_lazy(
            "It goes out in your name, before you have read it. "
            "A result still waits for you if it is not clear who should get which part."
        ),
    )
    resubmittal_days = forms.IntegerField(
        label=gettext_lazy("Working days allowed for a resubmittal"), min_value=1, max_value=365
    )
