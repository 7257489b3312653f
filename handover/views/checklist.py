"""The first steps in a new project."""

from dataclasses import dataclass

from django.utils.translation import gettext

from handover.models import ClassificationChoice, Facility, Requirement
from handover.models.schema import EDITORS_OF, current_records
from handover.services.closeout.packages import issued_packages
from handover.services.submittals.register import current_items
from portal.models import Membership
from portal.services.invitations import open_invitations
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS
from portal.tenancy.scoping import project_url


@dataclass(frozen=True)
class SetupStep:
    title: str
    why: str
    url: str
    is_done: bool


def setup_steps(actor: Actor) -> list[SetupStep]:
    """Return the setup steps that the actor may take, or none once all are done or a package is issued."""
    steps = [
        (
            ADMINS,
            gettext("Invite the team"),
            gettext("A designer, a contractor and the owner's representative."),
            "invitation_add",
            lambda: Membership.objects.count() > 1 or open_invitations().exists(),
        ),
        (
            EDITORS_OF["facility"],
            gettext("Import the model"),
            gettext("An IFC model or a COBie workbook gives the rooms and assets."),
            "import_add",
            current_records(actor, Facility).exists,
        ),
        (
            ADMINS,
            gettext("Choose a classification"),
            gettext("Such as OmniClass or Uniclass, if the contract names one."),
            "classification_settings",
            ClassificationChoice.objects.exists,
        ),
        (
            EDITORS_OF["registeritem"],
            gettext("Import the submittal register"),
            gettext("A spreadsheet log, or SpecsIntact sections."),
            "items_import",
            current_items().exists,
        ),
        (
            ADMINS,
            gettext("Set the handover requirements"),
            gettext("Such as manuals, warranties and serial numbers. Readiness is measured against them."),
            "requirement_general",
            Requirement.objects.exists,
        ),
    ]
    allowed = [
        SetupStep(title, why, project_url(page), is_done())
        for roles, title, why, page, is_done in steps
        if actor.has(roles)
    ]
    return [] if all(step.is_done for step in allowed) or issued_packages().exists() else allowed
