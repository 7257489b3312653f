"""Collecting the data that reports and handover packages are built from."""

from django.utils import timezone

from handover.exchange.facilities import facility_parts
from handover.models import HandoverSettings
from handover.reports.dossier import Dossier
from handover.services.model_options import stamp_of
from handover.services.readiness import Terms
from handover.services.released import released_project
from handover.services.submittals.history import add_history
from handover.services.submittals.progress import progress_of
from portal.actors import Actor
from portal.roles import Roles


def gather(actor: Actor, roles: Roles, facility_name: str = "", paper: str = "") -> Dossier:
    """Read the released project and assess its readiness, for a report or a package."""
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
        contact=settings.contact or _contact_line(actor),
    )


def _contact_line(actor: Actor) -> str:
    user, company = actor.user, actor.company.name if actor.company else ""
    return ", ".join(filter(None, [user.name, company, user.email])) if user else ""
