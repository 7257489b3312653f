"""Forms for the submittal types, review actions and calendar."""

from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.tables.values import parse_timestamp
from handover.models import Register
from handover.models.register import ActionKind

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

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        register = Register.current()
        self.initial = {"min_review_days": register.min_review_days}
        self.initial |= {"holidays": "\n".join(register.holidays), "types": "\n".join(register.types)}
        self.own = [self[name] for name in self.fields]
        self.rows = []
        actions: list[dict[str, Any]] = register.actions + [{}] * _BLANK_ROWS
        for number, action in enumerate(actions):
            row = {
                "name": forms.CharField(label=gettext("name"), max_length=100),
                "code": forms.CharField(label=gettext("code"), max_length=3),
                "may_proceed": forms.BooleanField(label=gettext("may proceed")),
                "must_resubmit": forms.BooleanField(label=gettext("must resubmit")),
                "needs_comment": forms.BooleanField(label=gettext("needs a comment")),
            }
            for name, field in row.items():
                field.required, field.initial = False, action.get(name)
                field.widget.attrs["aria-label"] = gettext("Action {number}: {part}").format(
                    number=number + 1, part=field.label
                )
                self.fields[f"{name}_{number}"] = field
            self.rows.append({name: self[f"{name}_{number}"] for name in row})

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
