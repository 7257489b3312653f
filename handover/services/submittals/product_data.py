"""The product data sent with a submittal. It is copied to the product type once the submittal is approved.

The data is a dict with any of the keys of `PRODUCT_DATA_LABELS`, and `spares`: a list of [name, part number].
"""

from dataclasses import replace
from typing import Any

from django.utils import timezone

from handover.exchange.tables.values import fold_name
from handover.models import Contact, ProductType, RecordModel, RegisterItem, Spare, Warranty
from handover.models.schema import MODEL_OF, data_fields, kind_of
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import why_not_withdrawable, withdraw_record
from portal.generic.display import display_text, field_label
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EVERYONE

AppliedChanges = list[dict[str, Any]]
"""For each record: its `kind` and `id`, and unless it was added, `fields` with the old and new value of each."""


class _Editor:
    """Saves records, and notes what it changed."""

    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.changes: AppliedChanges = []

    def save(self, record: RecordModel, values: dict[str, Any]) -> Any:
        """Save the values that changed. A field that the submittal leaves blank keeps its value."""
        given = {name: value for name, value in values.items() if value not in (None, "")}
        changed = {name: value for name, value in given.items() if not record.pk or getattr(record, name) != value}
        saved = save_record(actor=self.actor, model=type(record), pk=record.pk, values=changed)
        change: dict[str, Any] = {"kind": kind_of(type(record)), "id": saved.pk}
        if record.pk:
            change["fields"] = {
                name: [record.serializable_value(name), saved.serializable_value(name)] for name in changed
            }
        self.changes += [change] if changed else []
        return saved


def revert_product_data(actor: Actor, changes: AppliedChanges, reason: str) -> None:
    """Take back what `apply_product_data` did. A value that someone has changed since is theirs, and stays."""
    editor = replace(actor, roles=EVERYONE)
    for change in reversed(changes):
        model = MODEL_OF[change["kind"]]
        if not (record := model.objects.filter(pk=change["id"], withdrawn_at=None).first()):
            continue
        if "fields" not in change:
            if not why_not_withdrawable(editor, record):
                withdraw_record(actor=editor, model=model, pk=record.pk, reason=reason)
            continue
        # Not `save_record`: an imported value may break a rule for typed ones, and must still come back.
        logged = []
        for name, (old, new) in change["fields"].items():
            if record.serializable_value(name) == new:
                before = display_text(record, name)
                setattr(record, data_fields(model)[name].attname, old)
                logged.append((field_label(model, name), before, display_text(record, name)))
        if logged:
            record.modified_at = timezone.now()
            record.save()
            audit.log(actor, "changed", record, logged)


def transmitted_product(item: RegisterItem) -> dict[str, Any]:
    """The product data of the item's latest transmittal. Each transmittal carries the complete data."""
    latest = item.transmittals.last()
    return latest.product if latest else {}


def apply_product_data(actor: Actor, item: RegisterItem) -> AppliedChanges:
    """Copy the transmitted product data to the item's product type. The caller must hold the project's lock.

    The approval authorises these writes, even if the approver has no permission to edit product types. The result
    lets `revert_product_data` take them back.
    """
    product_type, product = item.product_type, transmitted_product(item)
    if product_type is None or not product:
        return []
    editor = _Editor(replace(actor, roles=EVERYONE))
    manufacturer = _manufacturer_contact(editor, product_type, product)
    editor.save(product_type, {"manufacturer": manufacturer, "model_number": product.get("model_number")})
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
        spares[fold_name(name)] = editor.save(spare, new | {"part_number": number})
    return editor.changes


def _manufacturer_contact(editor: _Editor, product_type: ProductType, product: dict[str, Any]) -> Contact | None:
    """Find or add the manufacturer's contact.

    Every export refers to a contact by its e-mail field. Without an address that field holds the company's name, as it
    does for a manufacturer that a model names, and the handover check lists the address as missing.
    """
    name, email = product.get("manufacturer", "").strip(), product.get("manufacturer_email", "")
    if not (name or email):
        return None
    contacts = list(Contact.objects.filter(withdrawn_at=None).order_by("pk"))
    if known := next((each for each in contacts if email and fold_name(each.email) == fold_name(email)), None):
        return known
    namesakes = [each for each in contacts if name and fold_name(name) in map(fold_name, (each.company, each.email))]
    if not email and namesakes:
        # A company may have several contacts. Prefer the type's own, then a manufacturer, then one with an address.
        return max(
            namesakes,
            key=lambda each: (
                each.pk == product_type.manufacturer_id,
                "manufacturer" in each.category.lower(),
                "@" in each.email,
            ),
        )
    if unaddressed := next((each for each in namesakes if fold_name(each.email) == fold_name(name)), None):
        return editor.save(unaddressed, {"email": email, "company": unaddressed.company or name})
    return editor.save(Contact(), {"email": email or name, "company": name, "category": "Manufacturer"})


def _apply_warranty(
    editor: _Editor, product_type: ProductType, manufacturer: Contact | None, product: dict[str, Any]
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
    editor.save(warranty, values)
