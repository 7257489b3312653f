"""Outgoing e-mail. As with tasks, a database row records what must still be sent. The queue only wakes a worker."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import F, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone
from huey.contrib.djhuey import db_task

from portal.models import Mail
from portal.worker.turns import _Claim, _turns

# The delay doubles after each attempt, so a message is retried for a day and a half.
_FIRST_RETRY_DELAY = timedelta(minutes=2)
_MAX_ATTEMPTS = 11

logger = logging.getLogger(__name__)


def site_url(path: str) -> str:
    return settings.SITE_URL + path


def _try_send(to: str, subject: str, body: str) -> bool:
    try:
        send_mail(settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + " ".join(subject.split())[:200], body, None, [to])
    except (OSError, ValueError) as error:
        logger.warning("Mail could not be sent: %s", error)
        return False
    return True


def send(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """Send a message immediately. Returns whether a mail server accepted it."""
    return _try_send(to, subject, render_to_string(template, context)) and settings.SENDS_EMAIL


def send_after_commit(to: str, subject: str, template: str, context: dict[str, Any]) -> None:
    """Queue a message for a worker, so that a slow mail server delays nobody.

    Nothing is sent if the transaction is rolled back.
    """
    queue_message(to, subject, render_to_string(template, context))


def queue_message(to: str, subject: str, body: str) -> None:
    """Like `send_after_commit`, for a finished text."""
    mail = Mail.objects.create(to=to, subject=subject, body=body)
    transaction.on_commit(lambda: deliver(mail.pk), robust=True)


@db_task()
def deliver(mail_id: int) -> None:
    with _turns.take(_Claim("mail", None, mail_id)) as has_turn:
        if has_turn:
            _deliver(mail_id)


def _deliver(mail_id: int) -> None:
    due = Mail.objects.filter(pk=mail_id, due_at__lte=(now := timezone.now()))
    # The worker that succeeds in updating `due_at` is the one that sends the message.
    if not ((mail := due.first()) and due.update(attempts=F("attempts") + 1, due_at=now + _retry_delay(mail))):
        return
    if _try_send(mail.to, mail.subject, mail.body):
        mail.delete()
    elif mail.attempts + 1 >= _MAX_ATTEMPTS:
        logger.error("Mail to %s was dropped after too many failed attempts: %s", mail.to, mail.subject)
        mail.delete()


def _retry_delay(mail: Mail) -> timedelta:
    return _FIRST_RETRY_DELAY * 2**mail.attempts


def retry_pending_mail() -> None:
    """Retry messages that the queue lost, a dead worker left behind, or the mail server refused."""
    for pk in _due_ids():
        deliver(pk)


def _wake_mail() -> None:
    """Like `retry_pending_mail`, for only as many messages as this worker has threads free."""
    due = _due_ids()[: settings.WORKER_THREADS["mail"]]
    for pk in _turns.choose({pk: _Claim("mail", None, pk) for pk in due}):
        deliver(pk)


def _due_ids() -> QuerySet[Mail, int]:
    return Mail.objects.filter(due_at__lte=timezone.now()).order_by("pk").values_list("pk", flat=True)
