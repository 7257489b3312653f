"""The fields for product data, which the supplier fills in and the contractor checks."""

from typing import Any

from django import forms
from django.utils.translation import gettext, gettext_lazy

from handover.models.product_data import PRODUCT_DATA_LABELS

_BLANK_ROWS = 2
_MAX_SPARES = 100


class ProductForm(forms.Form):
    manufacturer = forms.CharField(max_length=200)
    manufacturer_email = forms.EmailField(
        max_length=254,
        help_text=gettext_lazy("If you know it: the owner's contact for parts and warranty claims."),
    )
    model_number = forms.CharField(max_length=200)
    parts_months = forms.IntegerField(min_value=0, max_value=1200)
    labour_months = forms.IntegerField(min_value=0, max_value=1200)
    warranty_terms = forms.CharField(max_length=5000, widget=forms.Textarea({"rows": 2}))

    def __init__(self, *args: Any, product: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, label in PRODUCT_DATA_LABELS.items():
            self.fields[name].label, self.fields[name].required = label, False
            self.initial[name] = product.get(name)
        self.product_fields = [self[name] for name in PRODUCT_DATA_LABELS]
        spares = product.get("spares", [])
        posted = sum(name.startswith("spare_name_") for name in self.data)
        self.spares = []
        for number in range(min(_MAX_SPARES, max(posted, len(spares) + _BLANK_ROWS))):
            row = []
            for position, (name, title) in enumerate(
                [("name", gettext("Spare part")), ("number", gettext("Part number"))]
            ):
                initial = spares[number][position] if number < len(spares) else ""
                field = forms.CharField(label=f"{title} {number + 1}", max_length=200, required=False, initial=initial)
                self.fields[f"spare_{name}_{number}"] = field
                row.append(self[f"spare_{name}_{number}"])
            self.spares.append(row)

    @property
    def shows_product(self) -> bool:
        """Whether any product field holds a value or an error, and so must not be folded away."""
        fields = [*self.product_fields, *(field for row in self.spares for field in row)]
        return any(field.value() not in (None, "") or field.errors for field in fields)

    def product(self) -> dict[str, Any]:
        data = self.cleaned_data
        typed = [[data[name.name] or data[number.name], data[number.name]] for name, number in self.spares]
        product = {name: data[name] for name in PRODUCT_DATA_LABELS} | {
            "spares": [spare for spare in typed if spare[0]]
        }
        return {name: value for name, value in product.items() if value not in (None, "", [])}
