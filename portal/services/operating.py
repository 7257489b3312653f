"""The operator's acts: archiving a project and resetting a second factor, and the log that all such acts share.

`operator` is the signed-in user, or None at the shell.
"""

import json

from allauth.mfa.models import Authenticator
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from portal import mail
from portal.errors import Refused
from portal.models import OperatorLogEntry, Project, User
from portal.services.access import _operator_in
from portal.tenancy import audit
from portal.tenancy.roles import ADMINS

_Action = OperatorLogEntry.Action


def _require_operator(operator: User | None) -> None:
    if operator and not (operator.is_superuser and operator.is_active):
        raise PermissionDenied(gettext("Only the portal's operator can do this."))


def _log_project(operator: User | None, action: str, project: Project) -> None:
    OperatorLogEntry.objects.create(operator=operator, action=action, label=f"{project.name} ({project.slug})")


def archive_project(*, operator: User | None, project: Project) -> None:
    """Make a project read-only. It waits for a write that is in progress."""
    _set_archived(operator, project, is_archived=True)


def reopen_project(*, operator: User | None, project: Project) -> None:
    _set_archived(operator, project, is_archived=False)


def _set_archived(operator: User | None, project: Project, *, is_archived: bool) -> None:
    _require_operator(operator)
    with (actor := _operator_in(project, operator)).writing(ADMINS):
        row = Project.objects.filter(pk=project.pk, archived_at__isnull=is_archived)
        if not row.update(archived_at=timezone.now() if is_archived else None):
            reason = (
                gettext("“{project}” is already archived.") if is_archived else gettext("“{project}” is not archived.")
            )
            raise Refused(reason.format(project=project))
        action = _Action.ARCHIVED if is_archived else _Action.REOPENED
        audit.log(actor, action.value, project)
        _log_project(operator, action, project)
    project.refresh_from_db()


def reset_second_factor(*, operator: User | None, user: User) -> None:
    """Remove a person's authenticator app and recovery codes, sign them out, and tell them by e-mail."""
    _require_operator(operator)
    # The lost phone may still be signed in.
    sessions = _sessions_of(user) if user != operator else []
    with transaction.atomic():
        if not Authenticator.objects.filter(user=user).delete()[0]:
            raise Refused(gettext("{email} has no second factor.").format(email=user.email))
        Session.objects.filter(pk__in=sessions).delete()
        OperatorLogEntry.objects.create(operator=operator, action=_Action.SECOND_FACTOR_RESET, person=user)
        subject = gettext("Your second factor was reset")
        mail.send_after_commit(user.email, subject, "portal/operator/second_factor.txt", {"url": mail.site_url("/")})


def _sessions_of(user: User) -> list[str]:
    """The keys of the user's sessions, including those half way through signing in."""
    address = json.dumps(user.email.lower())
    return [
        session.pk
        for session in Session.objects.all()
        if (data := session.get_decoded()).get(SESSION_KEY) == str(user.pk) or address in json.dumps(data).lower()
    ]
