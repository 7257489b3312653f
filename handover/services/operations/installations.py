"""Recording what is installed, with photos."""

import io
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from documents import services as vault
from documents.inspecting.previews import heic_to_jpeg, is_photo
from documents.storage import Blob
from handover.models import Component, DocumentLink, Installation
from handover.models.schema import EDITORS_OF
from handover.services.records.editing import save_record
from portal.db.relations import refers_to_filter
from portal.errors import Refused
from portal.tenancy.actors import Actor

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
    """Add or change an asset's installation. With no `component`, add an installed item such as a finish.

    Photos are published as records. `seen` is the installation's `modified_at` when the user opened the form,
    or empty if there was no installation yet.
    """
    actor.require(INSTALLERS)
    stored = [_store_photo(actor, name, content) for name, content in photos]
    with actor.writing(INSTALLERS):
        if component and component.withdrawn_at:
            raise Refused(gettext("The asset has been withdrawn since you opened it."))
        old = installation_of(component) if component else None
        if old and not seen:
            raise Refused(
                gettext(
                    "Someone recorded “{component}” while you were editing. Open it again to see their entry."
                ).format(component=component)
            )
        if not old and not (values or photos):
            raise ValidationError(gettext("Fill in at least one field, or add a photo."))
        given = values | {"component": component} if component and not old else values
        saved = save_record(actor=actor, model=Installation, pk=old.pk if old else None, values=given, seen=seen)
        count = DocumentLink.objects.filter(refers_to_filter(DocumentLink, "subject", saved)).count()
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
    """Store a photo. Few programs open HEIC, so a HEIC photo also gets a JPEG copy as its next version."""
    if not is_photo(content, name):
        raise ValidationError(
            {"photos": gettext("“{name}” is not a photo (JPEG, PNG, WebP or HEIC), or is damaged.").format(name=name)}
        )
    files = [(name, content)]
    if jpeg := heic_to_jpeg(content, name):
        files.append((f"{PurePosixPath(name).stem}.jpg", jpeg))
    return [(each, vault.store_upload(actor=actor, file=io.BytesIO(data), filename=each)) for each, data in files]


def record_installations(*, actor: Actor, rows: Iterable[tuple[Component, dict[str, Any], str]]) -> list[Installation]:
    """Record several installations in one transaction. Each row is (asset, changed values, `seen`)."""
    saved = []
    with actor.writing(INSTALLERS):
        for component, values, seen in rows:
            try:
                saved.append(record_installation(actor=actor, component=component, values=values, seen=seen))
            except (Refused, ValidationError) as error:
                raise Refused(f"{component}: {error if isinstance(error, Refused) else error.messages[0]}") from error
    return saved
