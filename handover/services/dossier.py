"""Gathering what reports and packages are made from."""

from django.utils import timezone

from documents.access import released_versions
from documents.models import Version
from handover.exchange.dataset import Content, Dataset, Finding
from handover.exchange.facilities import facility_parts
from handover.exchange.package import DOCUMENTS
from handover.models import DocumentLink, HandoverSettings
from handover.reports.dossier import Dossier
from handover.services.model_options import stamp_of
from handover.services.readiness import Terms
from handover.services.snapshot import snapshot
from handover.services.submittals.history import add_history
from handover.services.submittals.progress import progress_of
from portal.actors import Actor
from portal.roles import Roles


def released_project() -> tuple[Dataset, list[Version], list[Finding]]:
    """For callers that hold the lock, so that no import lands between one table and the next."""
    project, versions = snapshot(), list(released_versions().select_related("document").order_by("pk"))
    return project, versions, _complete_documents(project, versions)


def gather(actor: Actor, roles: Roles, facility_name: str = "", paper: str = "") -> Dossier:
    with actor.writing(roles):
        project, versions, notes = released_project()
        standing, terms, settings = progress_of(project), Terms(), HandoverSettings.current()
        add_history(project)
    parts = facility_parts(project, facility_name)
    project = parts[0] if facility_name else project
    packed = {link.content.sha256 for link in project["documentlink"] if link.content}
    assessment = terms.assess(project)
    return Dossier(
        project=actor.project,
        records=project,
        parts=parts,
        versions=[version for version in versions if version.sha256 in packed],
        notes=notes,
        standing=standing,
        readiness=assessment.summary(),
        gaps=assessment.gaps,
        stamp=stamp_of(actor),
        today=timezone.localdate(),
        paper=paper or settings.paper,
        contract_number=settings.contract_number,
        contact=settings.contact or _contact(actor),
    )


def _contact(actor: Actor) -> str:
    user, company = actor.user, actor.company.name if actor.company else ""
    return ", ".join(filter(None, [user.name, company, user.email])) if user else ""


def _complete_documents(project: Dataset, versions: list[Version]) -> list[Finding]:
    """Every released document gets a row and a path, though nothing current is linked to it."""
    notes = []
    linked = set(DocumentLink.objects.filter(withdrawn_at=None).values_list("document", flat=True))
    for version in versions:
        if version.document_id not in linked:
            record = project.add("documentlink", name=version.document.title, description=version.document.description)
            record.values["created_on"] = version.published_at or version.uploaded_at
            record.pk, record.content = -version.document_id, Content(version.filename, version.sha256, version.size)
            message = f"“{record.name}” is published but linked to nothing. Link it, or archive it to leave it out."
            notes.append(Finding("note", "unlinked-document", message, "Document"))
            if len(project["facility"]) == 1:
                record.values["subject"] = project["facility"][0]
    for record in project["documentlink"]:
        if record.content:
            record.values.setdefault("file", record.content.filename)
            record.values.setdefault("directory", DOCUMENTS)
    return notes
