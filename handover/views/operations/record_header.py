"""The warnings and warranty cover shown at the top of a record's page."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.cobie.columns import COLUMN_OF
from handover.models import Certification, Component, Installation, RecordModel
from handover.models.schema import current_records, kind_of
from handover.services.operations.installation_warnings import warnings_for_installations
from handover.services.operations.installations import INSTALLERS, installation_of
from handover.services.operations.warranties import coverage_by_asset, coverage_summary
from handover.services.records.lists import is_unlisted
from portal.tenancy.actors import Actor


def record_header_context(actor: Actor, record: RecordModel) -> dict[str, Any]:
    if record.withdrawn_at:
        return {}
    context: dict[str, Any] = {"warnings": []}
    column = COLUMN_OF.get((kind_of(record), "category"))
    if column and column.pick_list and is_unlisted(column.pick_list, getattr(record, "category", "")):
        context["warnings"].append(gettext("This record's category is not in the project's list."))
    installation = installation_of(record) if isinstance(record, Component) else record
    if isinstance(installation, Installation):
        context["warnings"] += warnings_for_installations([installation]).get(installation.pk, [])
        if installation.has_deviation:
            context["warnings"].append(
                gettext("Installed with a deviation: {description}").format(description=installation.description)
            )
        certificates = current_records(actor, Certification).filter(installations=installation)
        if installation.needs_certificate and not certificates.exists():
            context["warnings"].append(
                gettext("This installation needs a certificate, but no certification is linked to it yet.")
            )
    if isinstance(record, Component):
        today, covers = timezone.localdate(), coverage_by_asset(Component.objects.filter(pk=record.pk))[record.pk]
        context["cover"] = {
            "summary": coverage_summary(covers, today),
            "rows": [(each, each.state(today)) for each in covers],
        }
        context["install_url"] = actor.has(INSTALLERS) and record.url("install")
    return context
