"""The forms that move many reviews or requests at once."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.forms.routing.people import _reviewer_choices, _role_hint
from portal.generic.forms import SuggestingInput, note_field


class _ItemsForm(forms.Form):
    """Lists submittals, all selected at first."""

    def __init__(self, *args: Any, items: Sequence[tuple[int, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if items:
            self.fields["item_ids"] = forms.TypedMultipleChoiceField(
                label=gettext("Submittals"),
                choices=items,
                initial=[pk for pk, _ in items],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )


class _ReassignReviewsForm(_ItemsForm):
    to = forms.TypedChoiceField(label=gettext_lazy("Give them to"), coerce=int)
    in_routes = forms.BooleanField(
        label=gettext_lazy("Also replace them in the routes"),
        required=False,
        help_text=gettext_lazy("Otherwise new transmittals and resubmittals still follow the routes as they are."),
    )
    note = note_field()

    def __init__(self, *args: Any, from_user_id: int, is_in_routes: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["to"]
        field.choices = [("", gettext("Choose")), *(each for each in _reviewer_choices() if each[0] != from_user_id)]
        field.help_text = _role_hint()
        if not is_in_routes:
            del self.fields["in_routes"]


class _ReassignRequestsForm(_ItemsForm):
    email = forms.EmailField(label=gettext_lazy("Give them to (e-mail address)"), max_length=254)
    company = forms.CharField(
        label=gettext_lazy("Their company"),
        max_length=200,
        required=False,
        help_text=gettext_lazy("Only for someone who is not a member. Drafts stay with the company that made them."),
    )
    note = note_field()

    def __init__(self, *args: Any, emails: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].widget = SuggestingInput(emails)
