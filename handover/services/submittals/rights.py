"""Who takes which step. A project admin keeps the register and its lists, but takes no step in another's name."""

from portal.roles import ADMINS, Role, Roles

CONTRACTORS: Roles = frozenset({Role.CONTRACTOR})
REPRESENTATIVES: Roles = frozenset({Role.REPRESENTATIVE})
REVIEWERS: Roles = frozenset({Role.REVIEWER})
ASSIGNEES: Roles = CONTRACTORS | {Role.SUPPLIER}
OWNERS_SIDE: Roles = REPRESENTATIVES | REVIEWERS
REGISTRARS: Roles = ADMINS | {Role.DESIGNER}
SCHEDULERS: Roles = ADMINS | CONTRACTORS
