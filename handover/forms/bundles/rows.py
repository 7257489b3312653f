"""A form with a smaller form for each item."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import ngettext

from handover.models import RegisterItem
from handover.services.bundles.refusals import ItemsRefused


class _ItemForm(forms.Form):
    """One item's part of a page. It knows what the page showed, so that nobody sends what they have not seen."""

    shown = forms.JSONField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, files: Any = None, *, item: RegisterItem) -> None:
        super().__init__(data, files, prefix=f"item{item.pk}", use_required_attribute=False)
        self.item = item

    def compare(self, now: dict[str, Any]) -> set[str]:
        """The keys of `now` that the page showed otherwise, or not at all. The next page shows them."""
        self.initial["shown"] = now
        if not self.is_bound:
            return set()
        try:
            shown = self.fields["shown"].clean(self["shown"].data)
        except forms.ValidationError:
            shown = None
        self.was_shown: dict[str, Any] = shown if isinstance(shown, dict) else {}
        self.put("shown", self.fields["shown"].prepare_value(now))
        return {key for key, value in now.items() if self.was_shown.get(key) != value}

    def put(self, name: str, value: object) -> None:
        self.data[self.add_prefix(name)] = value  # type: ignore[index]

    def select(self, name: str, value: object) -> None:
        self.data.appendlist(self.add_prefix(name), str(value))  # type: ignore[attr-defined]


class _FormWithRows(forms.Form):
    rows: Sequence[_ItemForm] = ()

    def __init__(self, data: Any = None, files: Any = None, **options: Any) -> None:
        # The rows add to the data, for whatever has arrived since the page was shown.
        super().__init__(None if data is None else data.copy(), files, **options)

    def check_rows(self) -> None:
        if faulty := [row for row in self.rows if row.errors]:
            message = ngettext(
                "Nothing was saved or sent, because of {count} item. Correct it, or leave it out.",
                "Nothing was saved or sent, because of {count} items. Correct them, or leave them out.",
                len(faulty),
            )
            self.add_error(None, message.format(count=len(faulty)))

    def show_refusal(self, error: ItemsRefused) -> None:
        for row in self.rows:
            if row.item in error.reasons:
                row.add_error(None, error.reasons[row.item])
        self.check_rows()


class _IdsField(forms.TypedMultipleChoiceField):
    """Accepts any id, since a colleague may have removed a selected row. The form keeps those that remain."""

    def __init__(self) -> None:
        super().__init__(coerce=int, required=False)

    def valid_value(self, value: Any) -> bool:
        return value.isascii() and value.isdigit() and len(value) < 20
