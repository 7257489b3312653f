"""The form for a review route."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy, ngettext

from handover.forms.routing.people import _days_field, _reviewer_choices, _role_hint
from handover.models import ReviewRoute
from handover.services.routing.coverage import scope_summaries
from handover.services.routing.routes import MAX_STEPS
from portal.generic.choice_fields import _WIDGET_TEXTS, RowSelect

_USUAL_DAYS = 5


class _RouteForm(forms.Form):
    scope = forms.CharField(
        label=gettext_lazy("Applies to"),
        required=False,
        max_length=100,
        widget=forms.Select({"data-search": True, "data-create": True, **_WIDGET_TEXTS}),
        help_text=gettext_lazy("A section's route comes before its division's, and that before the whole project's."),
    )
    delegate = forms.TypedChoiceField(label=gettext_lazy("Decided by"), coerce=int, empty_value=None, required=False)
    delegate_days = _days_field(gettext_lazy("Working days"))

    class Media:
        css = RowSelect.Media.css
        js = [RowSelect.Media.js[0], "handover/routes.js"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        people, self.role_hint = _reviewer_choices(), _role_hint()
        fields: Any = self.fields
        fields["delegate"].choices = [("", gettext("The owner's representative")), *people]
        fields["scope"].widget.choices = self._scope_choices()
        for number in range(1, MAX_STEPS + 1):
            fields[f"reviewers_{number}"] = forms.TypedMultipleChoiceField(
                label=gettext("Step {number}: reviewers").format(number=number),
                choices=people,
                coerce=int,
                required=False,
                widget=forms.SelectMultiple({"data-search": True, **_WIDGET_TEXTS}),
            )
            fields[f"days_{number}"] = _days_field(gettext("Working days"), initial=_USUAL_DAYS)

    def _scope_choices(self) -> list[tuple[str, str]]:
        choices = {}
        for scope, summary in scope_summaries().items():
            label = ngettext("{scope} ({count} item)", "{scope} ({count} items)", summary.count)
            choices[scope] = label.format(scope=summary.label, count=summary.count)
        chosen = self["scope"].value() or ""
        return list(({chosen: chosen} | choices).items()) if chosen not in choices else list(choices.items())

    @staticmethod
    def initial_for(route: ReviewRoute) -> dict[str, Any]:
        initial = {"scope": route.scope, "delegate": route.delegate_id, "delegate_days": route.delegate_days}
        for number, step in enumerate(route.steps, start=1):
            initial |= {f"reviewers_{number}": step["reviewers"], f"days_{number}": step["days"]}
        return initial

    def step_fields(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"reviewers_{number}"], self[f"days_{number}"]) for number in range(1, MAX_STEPS + 1)]

    def clean(self) -> dict[str, Any]:
        values, steps = self.cleaned_data, []
        for reviewers, days in ((first.name, second.name) for first, second in self.step_fields()):
            if values.get(reviewers) and values.get(days):
                steps.append({"reviewers": values[reviewers], "days": values[days]})
            elif values.get(reviewers) and days not in self.errors:
                self.add_error(days, gettext("Enter the working days that this step allows."))
        return values | {"steps": steps}
