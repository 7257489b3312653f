"""The form for recommending or taking an action on a bundle's items."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.forms.bundles.rows import _FormWithRows, _IdsField, _ItemForm
from handover.forms.reviewing.sending import _field_name, _goes_by_default, _token, _wording
from handover.models import Attachment, Comment, Register
from handover.services.bundles.contents import _Row
from handover.services.bundles.reviewing import ItemVerdict
from handover.services.submittals.review import files_held_back, offered_actions
from portal.generic.forms import note_field


def _choices(blank: str, names: Sequence[str]) -> list[tuple[str, str]]:
    return [("", blank), *zip(names, names, strict=True)]


class _VerdictRow(_ItemForm):
    include = forms.BooleanField(required=False)
    name = forms.ChoiceField(required=False)
    note = note_field(gettext_lazy("Note on this item"), rows=2)
    has_deviation = forms.BooleanField(label=gettext_lazy("There is a deviation"), required=False)
    comment_ids = _IdsField()
    attachment_ids = _IdsField()

    def __init__(self, data: Any, row: _Row, register: Register, step: str, *, is_selected: bool) -> None:
        super().__init__(data, item=row.item)
        self.row, self.step, self.initial["include"] = row, step, is_selected
        self.names = [kind.name for kind in offered_actions(row.item, register)]
        self.fields["name"].choices = _choices(gettext("Same as the rest"), self.names)  # type: ignore[attr-defined]
        self.fields["name"].widget.attrs["aria-label"] = gettext("Action on {item}").format(item=row.item)
        self.fields["include"].widget.attrs["aria-label"] = gettext("Select {row}").format(row=row.item)
        self.unsent = row.unsent if "act" in row.steps else []
        if "act" in row.steps and (held := files_held_back(row.files)):
            label = gettext("If this approves the whole submittal, it replaces the action on: {files}")
            names = "; ".join(f"{file} ({file.action})" for file in held)
            self.fields["overrides_files"] = forms.BooleanField(label=label.format(files=names), required=False)
        self.changes = self.compare({"step": row.item.step} | {_token(each): _wording(each) for each in self.unsent})
        for each in filter(_goes_by_default, self.unsent):
            self.initial.setdefault(_field_name(each), []).append(each.pk)
            if self.is_bound and _token(each) not in self.was_shown:
                self.select(_field_name(each), each.pk)

    def checkboxes(self) -> list[tuple[str, Comment | Attachment, bool]]:
        """The field's name, the comment or attachment, and whether it is selected."""
        fields = [(self[_field_name(each)], each) for each in self.unsent]
        return [(field.html_name, each, str(each.pk) in map(str, field.value() or ())) for field, each in fields]

    def has_more(self) -> bool:
        """Whether something is typed in the part that is folded away."""
        return bool(self["note"].value() or self["has_deviation"].value() or self.errors)

    def clean(self) -> None:
        if not self.cleaned_data.get("include"):
            return
        if self.step not in self.row.steps:
            self.add_error(None, gettext("You cannot take this step on this item."))
        elif self.step == "act" and "step" in self.changes:
            self.add_error(None, gettext("Someone else has acted on this item since the page was shown. Check it."))
        elif self.step == "act" and self.changes & {_token(each) for each in self.unsent if _goes_by_default(each)}:
            self.add_error(None, gettext("A comment or attachment is new or has changed. Read it before it is sent."))
        elif not (name := self.cleaned_data.get("name") or self.data.get("name")):
            self.add_error(None, gettext("Choose an action for this item, or one for all."))
        elif name not in self.names:
            self.add_error(None, gettext("“{action}” is not offered for this type of submittal.").format(action=name))

    def verdict(self, name: str, note: str) -> ItemVerdict:
        values = self.cleaned_data
        chosen = {
            field: [each.pk for each in self.unsent if _field_name(each) == field and each.pk in values[field]]
            for field in ("comment_ids", "attachment_ids")
        }
        return ItemVerdict(
            item_id=self.item.pk,
            step=self.item.step,
            name=values["name"] or name,
            note="\n\n".join(filter(None, [values["note"], note])),
            has_deviation=values["has_deviation"],
            overrides_files=values.get("overrides_files", False),
            **chosen,
        )


class _BundleVerdictForm(_FormWithRows):
    name = forms.ChoiceField(label=gettext_lazy("Action on the selected items"), required=False)
    note = note_field(gettext_lazy("Note on the selected items"), rows=1)
    rows: list[_VerdictRow]

    def __init__(self, data: Any, rows: Sequence[_Row], user_id: int | None, step: str = "") -> None:
        """`step` is the step that was posted."""
        super().__init__(data)
        register = Register.current()
        offered = [row for row in rows if row.is_in_review and row.steps.keys() & {"act", "recommend"}]
        self.steps = [name for name in ("act", "recommend") if any(name in row.steps for row in offered)]
        self.rows = []
        for row in offered:
            is_done = any(each.review.reviewer_id == user_id and not each.file_id for each in row.recommendations)
            is_selected = "act" in row.steps if "act" in self.steps else not is_done
            data = self.data if self.is_bound else None
            self.rows.append(_VerdictRow(data, row, register, step, is_selected=is_selected))
        names = [name for name in register.action_kinds if any(name in row.names for row in self.rows)]
        self.fields["name"].choices = _choices(gettext("Choose"), names)  # type: ignore[attr-defined]

    def clean(self) -> None:
        offered = {row.add_prefix("include") for row in self.rows}
        if any(name.endswith("-include") and name not in offered for name in self.data):
            message = gettext("Nothing was saved, because a selected item no longer waits for you. Check the list.")
            self.add_error(None, message)
        elif not (selected := [row for row in self.rows if row["include"].value()]):
            self.add_error(None, gettext("Select at least one item."))
        elif not (self["name"].value() or any(row["name"].value() for row in selected)):
            self.add_error("name", gettext("Choose an action."))
            for row in self.rows:
                row.errors.clear()
        self.check_rows()

    def verdicts(self) -> list[ItemVerdict]:
        values = self.cleaned_data
        return [row.verdict(values["name"], values["note"]) for row in self.rows if row.cleaned_data["include"]]


class _RecallBundleForm(forms.Form):
    reason = note_field(gettext_lazy("Why it is recalled"))
