"""Collecting the data that reports and handover packages are built from."""

from django.utils import timezone

from handover.exchange.core.facilities import split_by_facility
from handover.models import HandoverSettings
from handover.reports.dossier import Dossier
from handover.services.closeout.readiness import AssessmentContext
from handover.services.closeout.released import released_project
from handover.services.importing.model_options import ifc_stamp_for
from handover.services.submittals.history import add_transmittal_history
from handover.services.submittals.status_columns import register_status_columns
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles


def gather_dossier(actor: Actor, roles: Roles, facility_name: str = "", paper: str = "") -> Dossier:
    """Read the released project and assess its readiness, for a report or a package."""
    with actor.writing(roles):
        project, versions, notes = released_project()
        standing, terms, settings = register_status_columns(project), AssessmentContext(), HandoverSettings.current()
        add_transmittal_history(project)
    parts = split_by_facility(project, facility_name)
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
        stamp=ifc_stamp_for(actor),
        today=timezone.localdate(),
        paper=paper or settings.paper,
        contract_number=settings.contract_number,
        contact=settings.contact or _contact_line(actor),
    )


def _contact_line(actor: Actor) -> str:
    user, company = actor.user, actor.company.name if actor.company else ""
    return ", ".join(filter(None, [user.name, company, user.email])) if user else ""
