"""Forms for voiding an action and recalling a transmittal."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.forms.submittals.review import StepForm
from handover.models import Action
from portal.generic.forms import note_field


class VoidForm(StepForm):
    action_id = forms.TypedChoiceField(label=gettext_lazy("Action to void"), coerce=int, widget=forms.RadioSelect)
    reason = note_field(gettext_lazy("Reason"), required=True, help_text=gettext_lazy("The contractor will see it."))

    def __init__(self, *args: Any, actions: list[Action], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["action_id"]
        field.choices = [(each.pk, f"{each.file or gettext('The whole submittal')}: {each}") for each in actions]
        field.initial = actions[0].pk if actions else None


class RecallForm(StepForm):
    reason = note_field(gettext_lazy("Reason"), help_text=gettext_lazy("The reviewers will see it."))
