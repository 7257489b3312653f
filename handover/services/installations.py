"""Recording what is installed, with photos, and what looks wrong about it."""

import io
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import BooleanField, Func, Value
from django.db.models.functions import Coalesce, Lower
from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.previews import is_photo, jpeg_of_heic
from documents.storage import Blob
from handover.exchange.dataset import Dataset, Finding
from handover.exchange.merge import Changes
from handover.exchange.tables.values import squeeze
from handover.models import Component, DocumentLink, Installation, ProductType, Status, Transmittal
from handover.schema import EDITORS_OF
from handover.services.records import save_record
from portal.actors import Actor
from portal.errors import Refused
from portal.relations import referring

INSTALLERS = EDITORS_OF["installation"]
PHOTOS = "Photographs"


def installation_of(component: Component) -> Installation | None:
    return component.installations.filter(withdrawn_at=None).first()


def record_installation(
    *,
    actor: Actor,
    values: dict[str, Any],
    component: Component | None = None,
    seen: str = "",
    photos: Sequence[tuple[str, bytes]] = (),
) -> Installation:
    """Add or change an asset's installation; or, with no asset, add an item. Photos are published as records.

    `seen` is the installation's `modified_at` as the person had it, or nothing if there was none yet.
    """
    actor.require(INSTALLERS)
    stored = [_store_photo(actor, name, content) for name, content in photos]
    with actor.writing(INSTALLERS):
        if component and component.withdrawn_at:
            raise Refused(gettext("The asset was withdrawn meanwhile."))
        old = installation_of(component) if component else None
        if old and not seen:
            raise Refused(
                gettext(
                    "Someone recorded “{component}” while you were at it. Open it again to see their entry."
                ).format(component=component)
            )
        if not old and not (values or photos):
            raise ValidationError(gettext("Fill in at least one field, or add a photo."))
        given = values | {"component": component} if component and not old else values
        saved = save_record(actor=actor, model=Installation, pk=old.pk if old else None, values=given, seen=seen)
        count = DocumentLink.objects.filter(referring(DocumentLink, "subject", saved)).count()
        for number, files in enumerate(stored, start=count + 1):
            title, document = (
                gettext("Photo {number} of {name}").format(number=number, name=component or values.get("name")),
                None,
            )
            for name, blob in files:
                version = vault.add_version(
                    actor=actor, blob=blob, filename=name, document=document, title=title, publish=True
                )
                document = version.document
            link = {"name": title, "category": PHOTOS, "stage": "As Built", "subject": saved, "document": document}
            save_record(actor=actor, model=DocumentLink, values=link)
    return Installation.objects.get(pk=saved.pk)


def _store_photo(actor: Actor, name: str, content: bytes) -> list[tuple[str, Blob]]:
    """Few programs open HEIC, so a JPEG follows the original as its next version."""
    if not is_photo(content):
        raise ValidationError(
            {"photos": gettext("“{name}” is not a photo (JPEG, PNG, WebP or HEIC), or is damaged.").format(name=name)}
        )
    files = [(name, content)]
    if jpeg := jpeg_of_heic(content):
        files.append((f"{PurePosixPath(name).stem}.jpg", jpeg))
    return [(each, vault.store_upload(actor=actor, file=io.BytesIO(data), filename=each)) for each, data in files]


def record_many(*, actor: Actor, rows: Iterable[tuple[Component, dict[str, Any], str]]) -> list[Installation]:
    """Each row is an asset, its changed values and `seen`. All are saved, or none."""
    saved = []
    with actor.writing(INSTALLERS):
        for component, values, seen in rows:
            try:
                saved.append(record_installation(actor=actor, component=component, values=values, seen=seen))
            except (Refused, ValidationError) as error:
                raise Refused(f"{component}: {error if isinstance(error, Refused) else error.messages[0]}") from error
    return saved


@dataclass(frozen=True)
class _Fitted:
    key: Hashable
    name: str
    serial: str
    model: str
    type_id: int | None


def _expected_models() -> dict[int | None, tuple[str, str]]:
    """Each type's model number and where it is from. An approved submittal outranks the type's own field."""
    types = ProductType.objects.exclude(model_number="").values_list("pk", "model_number")
    expected: dict[int | None, tuple[str, str]] = {pk: (model, gettext("its type")) for pk, model in types}
    closed = Transmittal.objects.filter(item__status=Status.CLOSED, item__product_type__isnull=False)
    for each in {t.item_id: t for t in closed.select_related("item").prefetch_related("actions")}.values():
        verdicts = [action.may_proceed for action in each.actions.all() if action.file_id is None]
        if (model := each.product.get("model_number")) and all(verdicts[-1:]):
            expected[each.item.product_type_id] = model, gettext("the approved submittal {each}").format(each=each)
    return expected


def _warnings(everything: list[_Fitted], keys: set[Hashable]) -> dict[Hashable, list[str]]:
    expected, by_serial = _expected_models(), defaultdict(list)
    for each in everything:
        by_serial[squeeze(each.serial)].append(each)
    found = defaultdict(list)
    for each in (each for each in everything if each.key in keys):
        model, origin = expected.get(each.type_id, ("", ""))
        if each.model and model and squeeze(each.model) != squeeze(model):
            found[each.key].append(
                gettext("The model “{model}” differs from “{other_model}” in {origin}.").format(
                    model=each.model, other_model=model, origin=origin
                )
            )
        if squeeze(each.serial) and (twin := next((o for o in by_serial[squeeze(each.serial)] if o is not each), None)):
            found[each.key].append(
                gettext("The serial number “{serial}” is also that of {name}.").format(
                    serial=each.serial, name=twin.name
                )
            )
    return found


def warnings_about(installations: Iterable[Installation]) -> dict[Hashable, list[str]]:
    """By id. They stop nothing: the site may be right and the paper wrong."""
    columns = Coalesce("component__name", "name"), "serial_number", "model_number"
    asked, rows = list(installations), Installation.objects.filter(withdrawn_at=None)
    if len(asked) == 1:
        # Only a serial with the same letters in the same order can be its twin.
        letters = re.findall("[a-z0-9]", asked[0].serial_number.lower())[:20]
        like = Func(
            Lower("serial_number"),
            Value(f"%{'%'.join(letters)}%"),
            arg_joiner=" LIKE ",
            function="",
            output_field=BooleanField(),
        )
        twins = rows.filter(like) if asked[0].serial_number else rows.none()
        rows = rows.filter(pk__in=[asked[0].pk, *twins.order_by().values_list("pk", flat=True)[:5000]])
    found = rows.values_list("pk", *columns, Coalesce("component__product_type", "product_type"))
    warnings, today = _warnings([_Fitted(*row) for row in found], {each.pk for each in asked}), timezone.localdate()
    for each in asked:
        if each.installed_on and each.installed_on > today:
            warnings.setdefault(each.pk, []).append(gettext("The day of installation is in the future."))
    return warnings


def add_warnings(project: Dataset, changes: Changes) -> None:
    """The warnings of models and serials, about what an import would do."""
    new = {update.before: update.after for update in changes.updates if update.fields} | {r: r for r in changes.created}
    records = [
        new.get(record, record) for record in (*project["installation"], *changes.created) if not record.withdrawn
    ]
    fitted = [
        _Fitted(
            r,
            r.name,
            r.text("serial_number"),
            r.text("model_number"),
            kind.pk if (kind := r.anchor.one("product_type")) else None,
        )
        for r in records
        if r.kind == "installation"
    ]
    warnings = _warnings(fitted, set(new.values()))
    changes.outcome.findings += [
        Finding("warning", "check-installation", text, "Component", record.row)
        for record in records
        for text in warnings.get(record, [])
    ]
