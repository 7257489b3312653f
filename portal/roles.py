"""What a member is to a project, and which side of its walls that puts them on."""

from django.db import models


class Role(models.TextChoices):
    ADMIN = "admin", "Project admin"
    REPRESENTATIVE = "representative", "Owner's representative"
    DESIGNER = "designer", "Designer"
    REVIEWER = "reviewer", "Reviewer"
    CONTRACTOR = "contractor", "Contractor"
    SUPPLIER = "supplier", "Supplier"
    OWNER = "owner", "Owner"
    BIDDER = "bidder", "Bidder"


class Side(models.TextChoices):
    CONTRACTOR = "contractor", "the contractor's side"
    OWNER = "owner", "the owner's side"
    DESIGN = "design", "the designers"
    ADMIN = "admin", "the project admins"


Roles = frozenset[Role]

EVERYONE: Roles = frozenset(Role)
ADMINS: Roles = frozenset({Role.ADMIN})
# Those who bring data in and file documents as records.
EDITORS: Roles = ADMINS | {Role.REPRESENTATIVE, Role.DESIGNER, Role.CONTRACTOR}
# Those who see what is shared but not yet released.
TEAM: Roles = EDITORS | {Role.REVIEWER}
READERS: Roles = TEAM | {Role.OWNER}

# A member with several roles works on the first of their sides. A supplier sees only their own company's part.
SIDE_OF = {
    Role.CONTRACTOR: Side.CONTRACTOR,
    Role.SUPPLIER: Side.CONTRACTOR,
    Role.REPRESENTATIVE: Side.OWNER,
    Role.REVIEWER: Side.OWNER,
    Role.DESIGNER: Side.DESIGN,
    Role.ADMIN: Side.ADMIN,
}
