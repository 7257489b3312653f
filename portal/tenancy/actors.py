"""Who is acting, in which project, with what rights."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext

from portal.errors import Refused
from portal.models import Company, Membership, Project, User
from portal.tenancy.archiving import _refusing_writes
from portal.tenancy.roles import EVERYONE, SIDE_OF, Role, Roles, Side
from portal.tenancy.scoping import across_projects, in_project


@dataclass(frozen=True)
class Guest:
    """Someone without an account who arrived through an upload link."""

    email: str
    company: Company
    link_id: int


@dataclass(frozen=True)
class Actor:
    """The person or operator on whose behalf a service runs, with their project and roles."""

    project: Project
    roles: Roles
    user: User | None = None
    membership: Membership | None = None
    is_operator: bool = False
    guest: Guest | None = None
    _ignores_archive: bool = False

    def __str__(self) -> str:
        return self.guest.email if self.guest else str(self.user or gettext("The operator"))

    @classmethod
    def as_operator(cls, project: Project) -> "Actor":
        return cls(project, EVERYONE, is_operator=True)

    @classmethod
    def as_member(cls, membership: Membership) -> "Actor":
        return cls(membership.project, frozenset(map(Role, membership.roles)), membership.user, membership)

    @classmethod
    def for_user(cls, user: User, project: Project) -> "Actor | None":
        """The user's actor in the project, or None if the user is inactive or not a member."""
        if not user.is_active or project.deleting_since:
            return None
        with in_project(project):
            membership = Membership.objects.filter(user=user, ended_at=None).select_related("company").first()
        if user.is_superuser:
            return cls(project, EVERYONE, user, membership, is_operator=True)
        return cls(project, frozenset(map(Role, membership.roles)), user, membership) if membership else None

    @property
    def company(self) -> Company | None:
        participant = self.membership or self.guest
        return participant.company if participant else None

    @property
    def side(self) -> str:
        """The side of the project that this actor's drafts are private to."""
        if self.is_operator:
            return Side.ADMIN
        return next((side for role, side in SIDE_OF.items() if role in self.roles), "")

    @property
    def side_fields(self) -> dict[str, Any]:
        """The field values that make a new `SidePrivateModel` row private to this actor's side."""
        return {"side": self.side, "company": self.company}

    def own_side_filter(self, prefix: str = "") -> Q:
        """A filter for the `SidePrivateModel` rows that belong to this actor's side."""
        sides = {SIDE_OF[role] for role in self.roles - {Role.SUPPLIER} if role in SIDE_OF}
        rows = Q(**{f"{prefix}side__in": sides})
        if Role.SUPPLIER in self.roles and self.company:
            rows |= Q(**{f"{prefix}side": Side.CONTRACTOR, f"{prefix}company": self.company})
        return rows

    def has(self, roles: Roles) -> bool:
        return not self.roles.isdisjoint(roles)

    def require(self, roles: Roles) -> None:
        if not self.has(roles):
            names = ", ".join(str(role.label) for role in Role if role in roles)
            raise PermissionDenied(gettext("This needs one of these roles: {names}.").format(names=names))

    def despite_archive(self) -> "Actor":
        """This actor, for the few writes that an archived project allows: exporting, and taking access away."""
        return replace(self, _ignores_archive=True)

    @contextmanager
    def writing(self, roles: Roles) -> Iterator[None]:
        """Check the roles, enter the project and open a transaction.

        The lock on the project's row makes its writes run one at a time. If the project is archived, the first
        write in the block is refused.
        """
        self.require(roles)
        with in_project(self.project), transaction.atomic():
            project = Project.objects.select_for_update(no_key=True).filter(pk=self.project.pk).first()
            if project is None or project.deleting_since:
                raise Refused(gettext("The project “{project}” has been deleted.").format(project=self.project))
            with _refusing_writes(project) if project.archived_at and not self._ignores_archive else nullcontext():
                yield


def memberships_of(user: User) -> list[Membership]:
    with across_projects():
        return list(Membership.objects.filter(user=user, ended_at=None).select_related("project", "company"))


def projects_of(user: User, role: Role | None = None) -> QuerySet[Project]:
    projects = Project.objects.filter(deleting_since=None)
    if user.is_superuser:
        return projects
    return projects.filter(pk__in=[m.project_id for m in memberships_of(user) if not role or role in m.roles])
