"""Warnings about installations, both as they are recorded and as an import would leave them."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from django.db.models import BooleanField, Func, Value
from django.db.models.functions import Coalesce, Lower
from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.merging.merge import Changes
from handover.exchange.tables.values import alphanumeric_key
from handover.models import Installation, ProductType, SubmittalStatus, Transmittal


@dataclass(frozen=True)
class _InstalledItem:
    key: Hashable
    name: str
    serial: str
    model: str
    type_id: int | None


def _expected_models() -> dict[int | None, tuple[str, str]]:
    """Each product type's model number and its source. An approved submittal overrides the type's own field."""
    types = ProductType.objects.exclude(model_number="").values_list("pk", "model_number")
    return {pk: (model, gettext("its type")) for pk, model in types} | _approved_models()


def _approved_models() -> dict[int | None, tuple[str, str]]:
    approved = {}
    closed = Transmittal.objects.filter(item__status=SubmittalStatus.CLOSED, item__product_type__isnull=False)
    for each in {t.item_id: t for t in closed.select_related("item").prefetch_related("actions")}.values():
        verdicts = [action.may_proceed for action in each.actions.all() if action.file_id is None]
        if (model := each.product.get("model_number")) and all(verdicts[-1:]):
            approved[each.item.product_type_id] = model, gettext("the approved submittal {each}").format(each=each)
    return approved


def _model_and_serial_warnings(installed: list[_InstalledItem], keys: set[Hashable]) -> dict[Hashable, list[str]]:
    expected, by_serial = _expected_models(), defaultdict(list)
    for each in installed:
        by_serial[alphanumeric_key(each.serial)].append(each)
    found = defaultdict(list)
    for each in (each for each in installed if each.key in keys):
        model, origin = expected.get(each.type_id, ("", ""))
        if each.model and model and alphanumeric_key(each.model) != alphanumeric_key(model):
            found[each.key].append(
                gettext("The model “{model}” differs from “{other_model}” in {origin}.").format(
                    model=each.model, other_model=model, origin=origin
                )
            )
        if alphanumeric_key(each.serial) and (
            duplicate := next((o for o in by_serial[alphanumeric_key(each.serial)] if o is not each), None)
        ):
            found[each.key].append(
                gettext("The serial number “{serial}” is also recorded for {name}.").format(
                    serial=each.serial, name=duplicate.name
                )
            )
    return found


def warnings_for_installations(installations: Iterable[Installation]) -> dict[Hashable, list[str]]:
    """Warnings by installation id. They never block saving, since the site may be right and the documents wrong."""
    columns = Coalesce("component__name", "name"), "serial_number", "model_number"
    requested, rows = list(installations), Installation.objects.filter(withdrawn_at=None)
    if len(requested) == 1:
        # Narrow the query: a duplicate serial number must have the same letters and digits in the same order.
        letters = re.findall("[a-z0-9]", requested[0].serial_number.lower())[:20]
        like = Func(
            Lower("serial_number"),
            Value(f"%{'%'.join(letters)}%"),
            arg_joiner=" LIKE ",
            function="",
            output_field=BooleanField(),
        )
        possible_duplicates = rows.filter(like) if requested[0].serial_number else rows.none()
        rows = rows.filter(
            pk__in=[requested[0].pk, *possible_duplicates.order_by().values_list("pk", flat=True)[:5000]]
        )
    found = rows.values_list("pk", *columns, Coalesce("component__product_type", "product_type"))
    warnings, today = (
        _model_and_serial_warnings([_InstalledItem(*row) for row in found], {each.pk for each in requested}),
        timezone.localdate(),
    )
    for each in requested:
        if each.installed_on and each.installed_on > today:
            warnings.setdefault(each.pk, []).append(gettext("The installation date is in the future."))
    return warnings


def add_installation_warnings(project: Dataset, changes: Changes) -> None:
    """Add findings for the unexpected model numbers and duplicate serial numbers that an import would leave."""
    new = {update.before: update.after for update in changes.updates if update.fields} | {r: r for r in changes.created}
    records = [
        new.get(record, record) for record in (*project["installation"], *changes.created) if not record.withdrawn
    ]
    installed = [
        _InstalledItem(
            r,
            r.name,
            r.text("serial_number"),
            r.text("model_number"),
            product_type.pk if (product_type := r.anchor.one("product_type")) else None,
        )
        for r in records
        if r.kind == "installation"
    ]
    warnings = _model_and_serial_warnings(installed, set(new.values()))
    changes.outcome.findings += [
        Finding("warning", "check-installation", text, "Component", record.row)
        for record in records
        for text in warnings.get(record, [])
    ]


def warn_about_replaced_values(changes: Changes) -> None:
    """Warn where an import replaces a recorded serial number or an approved model number.

    That is allowed, but easy to overlook among the import's other changes.
    """
    approved = _approved_models() if any(each.before.kind == "producttype" for each in changes.updates) else {}
    for update in changes.updates:
        before, after = update.before, update.after
        if before.kind == "installation" and "serial_number" in update.fields:
            sheet, column, new = "Component", "SerialNumber", after.text("serial_number")
            old, origin = before.text("serial_number"), gettext("its installation record")
        elif before.kind == "producttype" and "model_number" in update.fields and before.pk in approved:
            sheet, column, new = "Type", "ModelNumber", after.text("model_number")
            old, origin = approved[before.pk]
        else:
            continue
        if old and alphanumeric_key(old) != alphanumeric_key(new):
            message = gettext("{name} gets “{new}” in place of “{old}”, which is from {origin}.").format(
                name=after.anchor.name, new=new, old=old, origin=origin
            )
            changes.outcome.findings.append(Finding("warning", "value-replaced", message, sheet, after.row, column))
