"""Erasing a person's details. Their account and every entry of the history stay, under a placeholder."""

from dataclasses import dataclass

from django.apps import apps
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext

from portal.erasing.person import Person
from portal.erasing.rewriting import _Copies
from portal.errors import Refused
from portal.models import Mail, Membership, OperatorLogEntry, Project, User
from portal.services.access import _operator_in, end_access_everywhere
from portal.services.invitations import open_invitations, revoke_invitation
from portal.services.operating import _require_operator, _sessions_of
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, Side


@dataclass(frozen=True)
class Erasure:
    placeholder: str
    changed_rows: int
    unclear: int
    """How many mentions of the name were left, because they may mean a namesake."""


def _check_erasable(operator: User | None, person: Person) -> None:
    _require_operator(operator)
    if person.email.endswith("@erased.invalid"):
        raise Refused(gettext("This person's details are already erased."))
    if not (user := person.user):
        return
    if user == operator:
        raise Refused(gettext("You cannot erase yourself. Ask another operator."))
    if user.is_superuser and not User.objects.filter(is_superuser=True, is_active=True).exclude(pk=user.pk).exists():
        raise Refused(
            gettext("{email} is the only operator. Make someone else an operator first.").format(email=user.email)
        )


def erase_person(*, operator: User | None, email: str) -> Erasure:
    """Erase the account with this address, or a guest who is known only by it.

    Their access ends first. Everything else changes in one transaction, so a failed attempt can be repeated.
    """
    _check_erasable(operator, person := Person.find(email))
    if user := person.user:
        User.objects.filter(pk=user.pk).update(is_active=False)
        # Others are told whose links have ended, and that mail must not carry the name.
        person.placeholder = user.name = f"Former user {user.pk}"
        user.is_active = False
        end_access_everywhere(operator=operator, user=user)
    copies, sessions = _Copies(person), _sessions_of(user) if user else []
    if not (user or ("@" in person.email and copies.exist())):
        raise Refused(gettext("Nothing in the portal has the address {email}.").format(email=person.email))
    with transaction.atomic():
        entry = OperatorLogEntry.objects.create(operator=operator, action=OperatorLogEntry.Action.ERASED, person=user)
        if not user:
            person.placeholder = entry.label = f"Former guest {entry.pk}"
            entry.save()
        for project in Project.objects.filter(pk__in=copies.project_ids, deleting_since=None).order_by("pk"):
            with (actor := _operator_in(project, operator)).writing(ADMINS):
                _leave_project(actor, person)
        Mail.objects.filter(to__iexact=person.email).delete()
        if user:
            Session.objects.filter(pk__in=sessions).delete()
            _erase_account(user, person)
        changed_rows = copies.rewrite()
    return Erasure(person.placeholder, changed_rows, copies.unclear)


def _leave_project(actor: Actor, person: Person) -> None:
    for invitation in open_invitations().filter(email__iexact=person.email):
        revoke_invitation(actor=actor, invitation=invitation)
    for membership in Membership.objects.filter(user=person.user, ended_at=None):
        membership.ended_at = timezone.now()
        membership.save()
        audit.log(actor, "removed", membership, [("roles", membership.role_names, "")], side=Side.ADMIN)
    for path in settings.ERASE_HOOKS:
        import_string(path)(actor, person)


def _erase_account(user: User, person: Person) -> None:
    for model in apps.get_models():
        if model.__module__.startswith("allauth.") and any(field.name == "user" for field in model._meta.fields):
            model._default_manager.filter(user=user).delete()
    user.email, user.last_login, user.erased_at = person.placeholder_email, None, timezone.now()
    user.is_superuser = user.creates_projects = False
    user.set_unusable_password()
    user.save()
