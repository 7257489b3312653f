"""Projects and their members."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext

from portal.errors import Refused
from portal.models import Company, Membership, Project, User
from portal.services.access import end_access
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, Role, Side
from portal.tenancy.scoping import in_project


def get_or_create_company(name: str) -> Company:
    name = " ".join(name.split())
    return Company.objects.filter(name__iexact=name).first() or Company.objects.get_or_create(name=name)[0]


def check_new_project(project: Project) -> None:
    try:
        project.full_clean(validate_unique=False)
    except ValidationError as error:
        raise Refused(
            gettext("The project “{slug}” cannot be created: {messages}").format(
                slug=project.slug, messages=" ".join(error.messages)
            )
        ) from error


def create_project(*, user: User | None, project: Project, company: str = "") -> Actor:
    """Save a new project with the user as its admin. With no user, the operator is acting from the command line."""
    if user and not user.may_create_projects:
        raise PermissionDenied(gettext("Your account may not create projects. Ask the portal's operator."))
    check_new_project(project)
    try:
        with transaction.atomic():
            project.save()
            with in_project(project):
                if user:
                    save_membership(project, user, get_or_create_company(company), [Role.ADMIN])
                actor = (user and Actor.for_user(user, project)) or Actor.as_operator(project)
                audit.log(actor, "created", project)
    except IntegrityError as error:
        raise Refused(gettext("The short name “{slug}” is taken. Choose another.").format(slug=project.slug)) from error
    return actor


def update_project(*, actor: Actor, name: str, time_zone: str) -> None:
    with actor.writing(ADMINS):
        project = Project.objects.get(pk=actor.project.pk)
        changes = [("name", project.name, name), ("time zone", project.time_zone, time_zone)]
        audit.log_changes(actor, "changed", project, changes)
        Project.objects.filter(pk=project.pk).update(name=name, time_zone=time_zone)


def save_membership(project: Project, user: User, company: Company, roles: Iterable[str]) -> Membership:
    """Make the user a member, or restore their ended membership. The caller must check the permission."""
    values = {"company": company, "roles": [role.value for role in Role if role in set(roles)], "ended_at": None}
    return Membership.objects.update_or_create(project=project, user=user, defaults=values)[0]


def change_member(*, actor: Actor, membership_id: int, company: str, roles: list[str]) -> None:
    with actor.writing(ADMINS):
        old = _active_membership(membership_id)
        if Role.ADMIN not in roles:
            _require_another_admin(old)
        new = save_membership(actor.project, old.user, get_or_create_company(company), roles)
        changes = [("company", str(old.company), str(new.company)), ("roles", old.role_names, new.role_names)]
        audit.log_changes(actor, "changed", new, changes, side=Side.ADMIN)
        # A supplier's rights are those of their company, so a change of company takes them away.
        kept = frozenset(map(Role, new.roles)) - ({Role.SUPPLIER} if new.company != old.company else set())
        if not kept.issuperset(old.roles):
            end_access(actor, old.user, kept=kept)


def remove_member(*, actor: Actor, membership_id: int) -> None:
    with actor.despite_archive().writing(ADMINS):
        membership = _active_membership(membership_id)
        _require_another_admin(membership)
        membership.ended_at = timezone.now()
        membership.save()
        audit.log(actor, "removed", membership, [("roles", membership.role_names, "")], side=Side.ADMIN)
        end_access(actor, membership.user)


def _active_membership(membership_id: int) -> Membership:
    if membership := Membership.objects.filter(pk=membership_id, ended_at=None).first():
        return membership
    raise Refused(gettext("This person is no longer a member."))


def _require_another_admin(leaving: Membership) -> None:
    others = Membership.objects.filter(ended_at=None, user__is_active=True).exclude(pk=leaving.pk)
    if Role.ADMIN in leaving.roles and not any(Role.ADMIN in other.roles for other in others):
        raise Refused(
            gettext("{leaving} is the project's only admin. Make someone else an admin first.").format(leaving=leaving)
        )
