"""The official action's form, with its choice of the comments and attachments that go with it."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext, ngettext

from handover.forms.submittals.review import VerdictForm
from handover.models import Attachment, Comment, TransmittedFile

_Unsent = Comment | Attachment
_MOST_QUOTED = 5


class _IdsField(forms.TypedMultipleChoiceField):
    def valid_value(self, value: Any) -> bool:
        # A colleague may have withdrawn a selected comment, which is no reason to refuse the action.
        return value.isascii() and value.isdigit() and len(value) < 20


def _field_name(row: _Unsent) -> str:
    return "comment_ids" if isinstance(row, Comment) else "attachment_ids"


def _token(row: _Unsent) -> str:
    return f"{_field_name(row)}:{row.pk}"


def _wording(row: _Unsent) -> str:
    return row.text if isinstance(row, Comment) else row.filename


def _goes_by_default(row: _Unsent) -> bool:
    return row.goes_by_default


class _ActionForm(VerdictForm):
    comment_ids = _IdsField(coerce=int, required=False)
    attachment_ids = _IdsField(coerce=int, required=False)
    shown = forms.JSONField(required=False, widget=forms.HiddenInput)
    """The words of each comment and attachment that the person was shown. Without it, only those selected go."""

    unsent: Sequence[_Unsent] = ()

    def offer(self, unsent: Sequence[_Unsent]) -> None:
        self.unsent = unsent
        self.initial["shown"] = {_token(row): _wording(row) for row in unsent}
        self.initial["shown"] |= {f"left-out:{_token(row)}": True for row in unsent if row.is_left_out}
        for name in ("comment_ids", "attachment_ids"):
            self.initial[name] = [row.pk for row in unsent if _field_name(row) == name and row.goes_by_default]

    def offer_override(self, files: Sequence[TransmittedFile]) -> None:
        """Approving the whole replaces a file's own rejection only if the person selects this."""
        if files:
            names = "; ".join(f"{file} ({file.action})" for file in files)
            label = gettext("If this approves the whole submittal, it replaces the action on: {files}")
            self.fields["overrides_files"] = forms.BooleanField(label=label.format(files=names), required=False)

    def checkboxes(self) -> list[tuple[str, _Unsent, bool]]:
        """The field's name, the row, and whether it is selected. Attachments come first."""
        selected = {name: set(map(str, self[name].value() or ())) for name in ("comment_ids", "attachment_ids")}
        rows = sorted(self.unsent, key=lambda row: isinstance(row, Comment))
        return [(_field_name(row), row, str(row.pk) in selected[_field_name(row)]) for row in rows]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        shown, scope = values.pop("shown", None), values.get("scope", "")
        covered = [row for row in self.unsent if not (scope.isdigit() and row.file_id) or str(row.file_id) == scope]
        if isinstance(shown, dict):
            # What was left out in another tab, after this page was drawn, is still selected here.
            covered = [row for row in covered if not row.is_left_out or f"left-out:{_token(row)}" in shown]
        for name in ("comment_ids", "attachment_ids"):
            selected = set(values.get(name, ()))
            values[name] = [row.pk for row in covered if _field_name(row) == name and row.pk in selected]
        if isinstance(shown, dict):
            unseen = [row for row in covered if row.goes_by_default and shown.get(_token(row)) != _wording(row)]
            self._require_reading(unseen, shown)
        return values

    def _require_reading(self, unseen: Sequence[_Unsent], shown: dict[str, Any]) -> None:
        """Refuse the form once, and offer it again with the new rows selected."""
        if not unseen:
            return
        data = self.data = self.data.copy()  # type: ignore[attr-defined]
        data["shown"] = self.fields["shown"].prepare_value(shown | {_token(row): _wording(row) for row in unseen})
        for row in unseen:
            if _token(row) not in shown:
                data.appendlist(_field_name(row), str(row.pk))
        lines = [
            ngettext(
                "Nothing was recorded yet, because {count} comment or attachment is new or has changed. "
                "Read it, leave it out if you wish, and record the action again.",
                "Nothing was recorded yet, because {count} comments or attachments are new or have changed. "
                "Read them, leave out any that you wish, and record the action again.",
                len(unseen),
            ).format(count=len(unseen)),
            *(f"{row.by}: “{Truncator(str(row)).chars(300)}”" for row in unseen[:_MOST_QUOTED]),
        ]
        if len(unseen) > _MOST_QUOTED:
            lines.append(gettext("The others are in the list below."))
        self.add_error(None, "\n".join(lines))
