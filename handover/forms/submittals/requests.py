"""Forms for a supplier's answer to a request."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from handover.forms.submittals.product_data import ProductForm
from handover.models import Draft
from portal.generic.forms import FilesField, date_field, note_field


class DraftForm(ProductForm):
    uploads = FilesField(
        label=gettext_lazy("Add files"),
        required=False,
        help_text=gettext_lazy("Choose or drop them here: cut sheets, manuals, warranties."),
    )
    remove = forms.TypedMultipleChoiceField(coerce=int, required=False)
    note = note_field(gettext_lazy("Note to the contractor"))
    seen_product = forms.JSONField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, draft: Draft | None, product: dict[str, Any] | None = None, **kwargs: Any) -> None:
        """`product` is the product data to start with if there is no draft yet."""
        product = draft.product if draft else product or {}
        super().__init__(*args, product=product, **kwargs)
        self.initial.update(note=draft.note if draft else "", seen_product=product)
        # Accept any id, so that the form stays valid if a colleague has just removed one of the files.
        self.fields["remove"].valid_value = lambda value: value.isdigit()  # type: ignore[attr-defined]


class DeclineForm(forms.Form):
    note = note_field()


class PassToColleagueForm(DeclineForm):
    email = forms.EmailField(label=gettext_lazy("Your colleague's e-mail"), max_length=254)
    field_order = ["email"]


class AbsenceForm(DeclineForm):
    until = date_field(gettext_lazy("Away until"), required=True)
    field_order = ["until"]
