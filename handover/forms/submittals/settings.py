"""Forms for the submittal types, review actions and calendar."""

from datetime import date
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.register.terms import SUBMITTAL_TYPES
from handover.exchange.tables.values import parse_timestamp
from handover.models import Register, RegisterItem
from handover.models.register import ACTION_PRESETS, ActionKind

_BLANK_ROWS = 2


class SubmittalSettingsForm(forms.Form):
    min_review_days = forms.IntegerField(
        label=gettext_lazy("Minimum review time (working days)"), min_value=0, max_value=365
    )
    holidays = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text=gettext_lazy("One date per line, such as 2026-12-25."),
        label=gettext_lazy("Holidays"),
    )
    types = forms.CharField(
        label=gettext_lazy("Submittal types"),
        widget=forms.Textarea({"rows": 12}),
        help_text=gettext_lazy("One type per line."),
    )

    requires_acceptance = forms.BooleanField(
        required=False, label=gettext_lazy("Nothing can be transmitted until the register is accepted")
    )
    requires_concurrence = forms.BooleanField(
        required=False, label=gettext_lazy("An item cannot be transmitted until its dates are concurred with")
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        register = Register.current()
        self.initial = {
            name: getattr(register, name) for name in ("min_review_days", "requires_acceptance", "requires_concurrence")
        }
        self.initial |= {"holidays": "\n".join(register.holidays), "types": "\n".join(register.types)}
        self.own = [self[name] for name in self.fields]
        self.rows = []
        actions: list[dict[str, Any]] = register.actions + [{}] * _BLANK_ROWS
        # A preset may have more actions than the project, and the page then shows a row for each.
        actions += [{}] * (max(len(kinds) for _, kinds in ACTION_PRESETS.values()) - len(actions))
        used = RegisterItem.objects.exclude(category="").order_by("category").values_list("category", flat=True)
        named = [name for action in actions for name in action.get("not_for", ())]
        types = [(name, name) for name in dict.fromkeys([*register.types, *used.distinct(), *named, *SUBMITTAL_TYPES])]
        for number, action in enumerate(actions):
            row = {
                "name": forms.CharField(label=gettext("name"), max_length=100),
                "code": forms.CharField(label=gettext("code"), max_length=3),
                "may_proceed": forms.BooleanField(label=gettext("may proceed")),
                "must_resubmit": forms.BooleanField(label=gettext("must resubmit")),
                "needs_comment": forms.BooleanField(label=gettext("needs a comment")),
                "not_for": forms.MultipleChoiceField(
                    label=gettext("not offered for"), choices=types, widget=forms.CheckboxSelectMultiple
                ),
            }
            for name, field in row.items():
                field.required, field.initial = False, action.get(name)
                if name != "not_for":
                    label = gettext("Action {number}: {part}").format(number=number + 1, part=field.label)
                    field.widget.attrs["aria-label"] = label
                self.fields[f"{name}_{number}"] = field
            self.rows.append({name: self[f"{name}_{number}"] for name in row})

    def use_preset(self, kinds: list[ActionKind]) -> None:
        """Put a preset's actions in the posted form, in place of those that it had. The rest stays as it was typed."""
        data = self.data = self.data.copy()  # type: ignore[attr-defined]
        for row, kind in zip_longest(self.rows, kinds):
            for name, field in row.items():
                value = getattr(kind, name, "")
                data.setlist(field.name, list(value) if name == "not_for" else [value] if value else [])

    def clean_types(self) -> list[str]:
        return [line.strip() for line in self.cleaned_data["types"].splitlines() if line.strip()]

    def clean_holidays(self) -> list[date]:
        days = []
        for line in filter(str.strip, self.cleaned_data["holidays"].splitlines()):
            try:
                days.append(parse_timestamp(line).date())
            except ValueError as error:
                raise forms.ValidationError(f"“{line}” {error}.") from error
        return days

    def actions(self) -> list[ActionKind]:
        rows = [{name: self.cleaned_data[field.name] for name, field in row.items()} for row in self.rows]
        return [ActionKind(**row) for row in rows if row["name"]]
