"""The product data sent with a submittal. It is copied to the product type once the submittal is approved.

The data is a dict with any of the keys of `PRODUCT_DATA_LABELS`, and `spares`: a list of [name, part number].
"""

from dataclasses import replace
from typing import Any

from handover.exchange.tables.values import fold_name
from handover.models import Contact, ProductType, RecordModel, RegisterItem, Spare, Warranty
from handover.services.records.editing import save_record
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EVERYONE


def transmitted_product(item: RegisterItem) -> dict[str, Any]:
    """The product data of the item's latest transmittal. Each transmittal carries the complete data."""
    latest = item.transmittals.last()
    return latest.product if latest else {}


def apply_product_data(actor: Actor, item: RegisterItem) -> None:
    """Copy the transmitted product data to the item's product type. The caller must hold the project's lock.

    The approval authorises these writes, even if the approver has no permission to edit product types.
    """
    product_type, product = item.product_type, transmitted_product(item)
    if product_type is None or not product:
        return
    editor = replace(actor, roles=EVERYONE)
    manufacturer = _manufacturer_contact(editor, product)
    _save_changes(editor, product_type, {"manufacturer": manufacturer, "model_number": product.get("model_number")})
    _apply_warranty(editor, product_type, manufacturer, product)
    spares = {fold_name(spare.name): spare for spare in product_type.spares.filter(withdrawn_at=None)}
    names = [fold_name(name) for name, _ in product.get("spares", [])]
    for given, number in product.get("spares", []):
        known = spares.get(fold_name(given))
        is_different_part = names.count(fold_name(given)) > 1 or (known and known.part_number not in ("", number))
        name = f"{given} {number}".strip() if is_different_part else given
        spare = spares.get(fold_name(name)) or Spare()
        new = (
            {}
            if spare.pk
            else {
                "name": name,
                "category": "Part",
                "product_type": product_type,
                "suppliers": manufacturer and [manufacturer],
            }
        )
        spares[fold_name(name)] = _save_changes(editor, spare, new | {"part_number": number})


def _save_changes(actor: Actor, record: RecordModel, values: dict[str, Any]) -> Any:
    """Save the values that changed. A field that the submittal leaves blank keeps its value."""
    given = {name: value for name, value in values.items() if value not in (None, "")}
    changed = {name: value for name, value in given.items() if not record.pk or getattr(record, name) != value}
    return save_record(actor=actor, model=type(record), pk=record.pk, values=changed)


def _manufacturer_contact(actor: Actor, product: dict[str, Any]) -> Contact | None:
    if not (email := product.get("manufacturer_email")):
        return None
    known = Contact.objects.filter(email__iexact=email, withdrawn_at=None).first()
    values = {"email": email, "company": product.get("manufacturer"), "category": "Manufacturer"}
    return known or _save_changes(actor, Contact(), values)


def _apply_warranty(
    actor: Actor, product_type: ProductType, manufacturer: Contact | None, product: dict[str, Any]
) -> None:
    warranty = product_type.warranties.filter(withdrawn_at=None).first() or Warranty()
    given = {cover: product[f"{cover}_months"] for cover in ("parts", "labour") if f"{cover}_months" in product}
    if not (given or product.get("warranty_terms")):
        return
    values: dict[str, Any] = {"product_type": product_type, "description": product.get("warranty_terms")}
    # Parts and labour share one unit, so a duration that the submittal does not give is converted to the new unit.
    months_per_unit = {"year": 12, "month": 1, "quarter": 3}.get(warranty.duration_unit.lower().removesuffix("s"))
    kept = {
        c: n for c in ("parts", "labour") if c not in given and (n := getattr(warranty, f"{c}_duration")) is not None
    }
    if kept and not months_per_unit:
        warranty, kept = Warranty(), {}
    months = {cover: length * (months_per_unit or 1) for cover, length in kept.items()} | given
    if given:
        months_per_new_unit = 12 if all(length % 12 == 0 for length in months.values()) else 1
        values |= {f"{cover}_duration": length / months_per_new_unit for cover, length in months.items()}
        values |= {f"{cover}_guarantor": manufacturer for cover in given} | {
            "duration_unit": "year" if months_per_new_unit == 12 else "month"
        }
    _save_changes(actor, warranty, values)
