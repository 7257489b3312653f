"""Project roles, and the side of the project that each belongs to. A side's drafts are private to it."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    ADMIN = "admin", _("Project admin")
    REPRESENTATIVE = "representative", _("Owner's representative")
    DESIGNER = "designer", _("Designer")
    REVIEWER = "reviewer", _("Reviewer")
    CONTRACTOR = "contractor", _("Contractor")
    SUPPLIER = "supplier", _("Supplier")
    OWNER = "owner", _("Owner")
    BIDDER = "bidder", _("Bidder")


class Side(models.TextChoices):
    CONTRACTOR = "contractor", _("the contractor's side")
    OWNER = "owner", _("the owner's side")
    DESIGN = "design", _("the designers")
    ADMIN = "admin", _("the project admins")


Roles = frozenset[Role]

EVERYONE: Roles = frozenset(Role)
ADMINS: Roles = frozenset({Role.ADMIN})
# Roles that import data and publish documents as records.
EDITORS: Roles = ADMINS | {Role.REPRESENTATIVE, Role.DESIGNER, Role.CONTRACTOR}
# Roles that see documents that are shared but not yet published.
TEAM: Roles = EDITORS | {Role.REVIEWER}
READERS: Roles = TEAM | {Role.OWNER}

# A member with several roles works on the side listed first here. A supplier sees only their own company's rows.
SIDE_OF = {
    Role.CONTRACTOR: Side.CONTRACTOR,
    Role.SUPPLIER: Side.CONTRACTOR,
    Role.REPRESENTATIVE: Side.OWNER,
    Role.REVIEWER: Side.OWNER,
    Role.DESIGNER: Side.DESIGN,
    Role.ADMIN: Side.ADMIN,
}
