"""Product data that travels with a submittal, and its way into the product type once it is approved.

It is a dict with any of the keys of `LABELS`, and `spares`: a list of [name, part number].
"""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext, gettext_lazy

from handover.exchange.tables.values import fold
from handover.models import Contact, ProductType, Record, RegisterItem, Spare, Warranty
from handover.services.records import save_record
from portal.actors import Actor
from portal.generic.display import text_of
from portal.roles import EVERYONE

LABELS = {
    "manufacturer": gettext_lazy("Manufacturer"),
    "manufacturer_email": gettext_lazy("Manufacturer's e-mail"),
    "model_number": gettext_lazy("Model number"),
    "parts_months": gettext_lazy("Warranty on parts (months)"),
    "labour_months": gettext_lazy("Warranty on labour (months)"),
    "warranty_terms": gettext_lazy("Warranty terms"),
}


def described(product: dict[str, Any]) -> list[tuple[str, str]]:
    spares = [
        (gettext("Spare part"), f"{name} ({number})" if number else name) for name, number in product.get("spares", [])
    ]
    return [(str(label), text_of(product[key])) for key, label in LABELS.items() if key in product] + spares


def transmitted_product(item: RegisterItem) -> dict[str, Any]:
    """Each transmittal states the product data whole, so the latest counts."""
    latest = item.transmittals.last()
    return latest.product if latest else {}


def adopt_product(actor: Actor, item: RegisterItem) -> None:
    """For services that hold the lock. The approval is the right to write, though its giver edits no types."""
    kind, product = item.product_type, transmitted_product(item)
    if kind is None or not product:
        return
    scribe = replace(actor, roles=EVERYONE)
    maker = _maker(scribe, product)
    _save(scribe, kind, {"manufacturer": maker, "model_number": product.get("model_number")})
    _adopt_warranty(scribe, kind, maker, product)
    spares = {fold(spare.name): spare for spare in kind.spares.filter(withdrawn_at=None)}
    names = [fold(name) for name, _ in product.get("spares", [])]
    for given, number in product.get("spares", []):
        known = spares.get(fold(given))
        is_another = names.count(fold(given)) > 1 or (known and known.part_number not in ("", number))
        name = f"{given} {number}".strip() if is_another else given
        spare = spares.get(fold(name)) or Spare()
        new = (
            {} if spare.pk else {"name": name, "category": "Part", "product_type": kind, "suppliers": maker and [maker]}
        )
        spares[fold(name)] = _save(scribe, spare, new | {"part_number": number})


def _save(actor: Actor, record: Record, values: dict[str, Any]) -> Any:
    """What the submittal leaves blank stays as it is."""
    given = {name: value for name, value in values.items() if value not in (None, "")}
    changed = {name: value for name, value in given.items() if not record.pk or getattr(record, name) != value}
    return save_record(actor=actor, model=type(record), pk=record.pk, values=changed)


def _maker(actor: Actor, product: dict[str, Any]) -> Contact | None:
    if not (email := product.get("manufacturer_email")):
        return None
    known = Contact.objects.filter(email__iexact=email, withdrawn_at=None).first()
    values = {"email": email, "company": product.get("manufacturer"), "category": "Manufacturer"}
    return known or _save(actor, Contact(), values)


def _adopt_warranty(actor: Actor, kind: ProductType, maker: Contact | None, product: dict[str, Any]) -> None:
    warranty = kind.warranties.filter(withdrawn_at=None).first() or Warranty()
    given = {cover: product[f"{cover}_months"] for cover in ("parts", "labour") if f"{cover}_months" in product}
    if not (given or product.get("warranty_terms")):
        return
    values: dict[str, Any] = {"product_type": kind, "description": product.get("warranty_terms")}
    # Both durations share one unit, so one that stays is restated in it.
    factor = {"year": 12, "month": 1, "quarter": 3}.get(warranty.duration_unit.lower().removesuffix("s"))
    kept = {
        c: n for c in ("parts", "labour") if c not in given and (n := getattr(warranty, f"{c}_duration")) is not None
    }
    if kept and not factor:
        warranty, kept = Warranty(), {}
    months = {cover: length * (factor or 1) for cover, length in kept.items()} | given
    if given:
        per_unit = 12 if all(length % 12 == 0 for length in months.values()) else 1
        values |= {f"{cover}_duration": length / per_unit for cover, length in months.items()}
        values |= {f"{cover}_guarantor": maker for cover in given} | {
            "duration_unit": "year" if per_unit == 12 else "month"
        }
    _save(actor, warranty, values)
