"""The people who can be chosen to review, and the form that delegates one transmittal."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.models import Transmittal
from handover.services.notices import members_with_roles
from handover.services.routing.routes import MAX_DAYS
from portal.tenancy.roles import Role


def _reviewer_choices() -> list[tuple[int, str]]:
    choices = [(each.user_id, f"{each.user} ({each.company})") for each in members_with_roles(Role.REVIEWER)]
    return sorted(choices, key=lambda choice: choice[1].casefold())


def _role_hint() -> str:
    """Say why a person is missing from the list, naming the designers, since an architect is often only that."""
    hint = gettext("Only members with the Reviewer role are listed. A project admin gives it under Settings > Team.")
    others = {Role.REVIEWER, Role.CONTRACTOR, Role.SUPPLIER}
    if names := [str(each.user) for each in members_with_roles(Role.DESIGNER) if others.isdisjoint(each.roles)]:
        hint += " " + gettext("These designers do not have it: {names}.").format(names=", ".join(names))
    return hint


def _days_field(label: Any, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=1, max_value=MAX_DAYS, required=False, **options)


class _DelegateForm(forms.Form):
    step = forms.IntegerField(min_value=0, widget=forms.HiddenInput)
    delegate = forms.TypedChoiceField(label=gettext_lazy("Decided by"), coerce=int, empty_value=None, required=False)
    days = _days_field(
        gettext_lazy("Working days to decide"), help_text=gettext_lazy("Leave it empty to keep the due date.")
    )
    whole_bundle = forms.BooleanField(
        label=gettext_lazy("Also for the other items with this number"), required=False, initial=True
    )

    def offer(self, transmittal: Transmittal) -> None:
        field: Any = self.fields["delegate"]
        field.choices = [("", gettext("The owner's representative")), *_reviewer_choices()]
        field.help_text = _role_hint()
        self.initial["delegate"] = transmittal.reviews.filter(may_act=True).values_list("reviewer", flat=True).first()
        if not transmittal.bundle_id:
            del self.fields["whole_bundle"]
