"""The product data that a draft or a transmittal carries.

It is a dict with any of the keys of `PRODUCT_DATA_LABELS`, and `spares`: a list of [name, part number].
"""

from typing import Any

from django.utils.translation import gettext, gettext_lazy

from portal.generic.display import format_value

PRODUCT_DATA_LABELS = {
    "manufacturer": gettext_lazy("Manufacturer"),
    "manufacturer_email": gettext_lazy("Manufacturer's e-mail"),
    "model_number": gettext_lazy("Model number"),
    "parts_months": gettext_lazy("Warranty on parts (months)"),
    "labour_months": gettext_lazy("Warranty on labour (months)"),
    "warranty_terms": gettext_lazy("Warranty terms"),
}


def product_data_rows(product: dict[str, Any]) -> list[tuple[str, str]]:
    """The product data as (label, text) pairs, for display."""
    spares = [
        (gettext("Spare part"), f"{name} ({number})" if number else name) for name, number in product.get("spares", [])
    ]
    return [
        (str(label), format_value(product[key])) for key, label in PRODUCT_DATA_LABELS.items() if key in product
    ] + spares
