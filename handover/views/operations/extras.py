"""The warnings and warranty cover shown at the top of a record's page."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.cobie.columns import COLUMN_OF
from handover.models import Certification, Component, Installation, Record
from handover.schema import current, kind_of
from handover.services.installation_warnings import warnings_about
from handover.services.installations import INSTALLERS, installation_of
from handover.services.lists import is_unlisted
from handover.services.warranties import covers_of, summary_of
from portal.actors import Actor


def extras_of(actor: Actor, record: Record) -> dict[str, Any]:
    if record.withdrawn_at:
        return {}
    context: dict[str, Any] = {"warnings": []}
    column = COLUMN_OF.get((kind_of(record), "category"))
    if column and column.pick_list and is_unlisted(column.pick_list, getattr(record, "category", "")):
        context["warnings"].append(gettext("This record's category is not in the project's list."))
    installation = installation_of(record) if isinstance(record, Component) else record
    if isinstance(installation, Installation):
        context["warnings"] += warnings_about([installation]).get(installation.pk, [])
        if installation.has_deviation:
            context["warnings"].append(
                gettext("Installed with a deviation: {description}").format(description=installation.description)
            )
        certificates = current(actor, Certification).filter(installations=installation)
        if installation.needs_certificate and not certificates.exists():
            context["warnings"].append(
                gettext("This installation needs a certificate, but no certification is linked to it yet.")
            )
    if isinstance(record, Component):
        today, covers = timezone.localdate(), covers_of(Component.objects.filter(pk=record.pk))[record.pk]
        context["cover"] = {
            "summary": summary_of(covers, today),
            "rows": [(each, each.state(today)) for each in covers],
        }
        context["install_url"] = actor.has(INSTALLERS) and record.url("install")
    return context
