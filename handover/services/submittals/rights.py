"""The roles allowed to take each step. A project admin maintains the register, but cannot act for another role."""

from portal.tenancy.roles import ADMINS, Role, Roles

CONTRACTORS: Roles = frozenset({Role.CONTRACTOR})
REPRESENTATIVES: Roles = frozenset({Role.REPRESENTATIVE})
REVIEWERS: Roles = frozenset({Role.REVIEWER})
ASSIGNEES: Roles = CONTRACTORS | {Role.SUPPLIER}
OWNERS_SIDE: Roles = REPRESENTATIVES | REVIEWERS
REGISTER_EDITORS: Roles = ADMINS | {Role.DESIGNER}
# The contractor changes the register too, within the limits in `tracking/changes.py`.
REGISTER_CONTRIBUTORS: Roles = REGISTER_EDITORS | CONTRACTORS
SCHEDULERS: Roles = ADMINS | CONTRACTORS
