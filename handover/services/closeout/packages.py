"""Issuing a numbered handover package, and acknowledging it."""

import tempfile

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.models import State, Version
from handover.exchange.derived.package_changes import changes_between, record_digests
from handover.models import Package, TransmittedFile
from handover.reports.package.write import write_package
from handover.services.closeout.dossier import gather_dossier
from handover.services.closeout.readiness import current_readiness
from handover.services.notices import member_emails, send_notice
from handover.services.reviewing.copies import copies_for_package
from handover.services.submittals.rights import REPRESENTATIVES
from portal.errors import Refused
from portal.models import Task
from portal.progress import Progress, stage_progress
from portal.tasks import start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM, Role, Roles

OWNERS: Roles = frozenset({Role.OWNER})


def issued_packages() -> QuerySet[Package]:
    return Package.objects.exclude(issued_at=None).defer("digests")


def visible_packages(actor: Actor) -> QuerySet[Package]:
    """The project team sees every package. The owner does not see those that failed or are still being built."""
    return Package.objects.defer("digests") if actor.has(TEAM) else issued_packages()


def _check_gaps(total: int, gaps: int, reason: str) -> None:
    if not total:
        raise Refused(gettext("The project has nothing to hand over yet."))
    if gaps and not reason.strip():
        raise ValidationError(
            {
                "reason": gettext(
                    "Required items are missing ({gaps:,}). Give a reason for issuing the package without them."
                ).format(gaps=gaps)
            }
        )


def issue_package(*, actor: Actor, reason: str = "", with_history: bool = False) -> Package:
    actor.require(REPRESENTATIVES)
    readiness, is_current = current_readiness(actor)
    if is_current:
        _check_gaps(readiness.total, readiness.gaps, reason)
    with actor.writing(REPRESENTATIVES):
        if Package.objects.filter(task__state__in=Task.ACTIVE).exists():
            raise Refused(gettext("Another package is being built. Wait for it to finish."))
        package = Package.objects.create(
            project=actor.project, size=0, issued_by=str(actor), reason=reason, with_history=with_history
        )
        package.task = start_task(actor, build_package, package_id=package.pk)
        package.save()
    return package


def build_package(actor: Actor, progress: Progress, package_id: int) -> None:
    if (package := Package.objects.get(pk=package_id)).issued_at:
        return
    progress(0, gettext("Reading the project"))
    dossier, last = gather_dossier(actor, REPRESENTATIVES), issued_packages().order_by("number").last()
    try:
        _check_gaps(dossier.readiness["total"], len(dossier.gaps), package.reason)
    except ValidationError as error:
        raise Refused(error.messages[0]) from error
    package.number = dossier.number = (last.number or 0) + 1 if last else 1
    package.readiness, package.digests = dossier.readiness, record_digests(dossier.records)
    package.changes = dossier.changes = changes_between(last.digests, package.digests) if last else []
    dossier.reason = package.reason if dossier.gaps else ""
    dossier.history = _superseded_and_rejected_files() if package.with_history else []
    dossier.reviewed, dossier.earlier_reviewed = copies_for_package(
        dossier.versions, package.with_history, stage_progress(progress, 0, 0.05)
    )
    package.filename = f"{actor.project.slug}-package-{package.number}.zip"
    with tempfile.TemporaryFile() as out:
        write_package(dossier, out, stage_progress(progress, 0.05, 0.9))
        progress(0.9, gettext("Storing the package"))
        out.seek(0)
        blob = storage.store(actor.project, out, package.filename)
    with actor.writing(REPRESENTATIVES):
        if Package.objects.filter(pk=package.pk, issued_at=None).exists():
            package.sha256, package.size, package.issued_at = blob.sha256, blob.size, timezone.now()
            package.save()
            package.versions.set([*dossier.versions, *(version for _, version in dossier.history)])
            audit.log(
                actor, "issued", package, [("readiness", "", dossier.readiness_text), ("reason", "", package.reason)]
            )
            send_notice(
                actor,
                member_emails(Role.OWNER),
                gettext("A package is ready for you"),
                [package],
                package.get_absolute_url(),
                dossier.reason,
            )


def _superseded_and_rejected_files() -> list[tuple[str, Version]]:
    files = TransmittedFile.objects.exclude(version__state=State.PUBLISHED).filter(transmittal__item__withdrawn_at=None)
    files = files.select_related("transmittal", "version").prefetch_related("actions").order_by("pk")
    # A file that still awaits its review action is neither rejected nor superseded.
    return [(str(f.transmittal), f.version) for f in files if f.action or f.version.state == State.ARCHIVED]


def acknowledge_package(*, actor: Actor, package_id: int, note: str = "") -> None:
    with actor.writing(OWNERS):
        package = issued_packages().get(pk=package_id)
        if package.acknowledged_at:
            raise Refused(
                gettext("{acknowledged_by} has already acknowledged this package.").format(
                    acknowledged_by=package.acknowledged_by
                )
            )
        package.acknowledged_by, package.acknowledged_at, package.acknowledgement = str(actor), timezone.now(), note
        package.save()
        audit.log(actor, "acknowledged", package, [("note", "", note)] if note else [])
        send_notice(
            actor,
            member_emails(Role.REPRESENTATIVE, Role.CONTRACTOR),
            gettext("The owner has acknowledged receipt"),
            [package],
            package.get_absolute_url(),
            note,
        )
