"""Outgoing e-mail. As with tasks, a row is the record of what must still be sent, and the queue only wakes a worker."""

import logging
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import F
from django.template.loader import render_to_string
from django.utils import timezone
from huey.contrib.djhuey import db_task

from portal.models import Mail

# The pause doubles, so a message is tried for a day and a half.
_FIRST_PAUSE = timedelta(minutes=2)
_MOST_ATTEMPTS = 11

logger = logging.getLogger(__name__)


def site_url(path: str) -> str:
    return settings.SITE_URL + path


def _was_taken(to: str, subject: str, body: str) -> bool:
    try:
        send_mail(settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + " ".join(subject.split())[:200], body, None, [to])
    except (OSError, ValueError) as error:
        logger.warning("Mail could not be sent: %s", error)
        return False
    return True


def send(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """At once. Returns whether a mail server took the message."""
    return _was_taken(to, subject, render_to_string(template, context)) and settings.SENDS_EMAIL


def send_after_commit(to: str, subject: str, template: str, context: dict[str, Any]) -> None:
    """By a worker, so that a slow mail server holds nobody up, and not at all if the act is rolled back."""
    mail = Mail.objects.create(to=to, subject=subject, body=render_to_string(template, context))
    transaction.on_commit(lambda: deliver(mail.pk), robust=True)


@db_task()
def deliver(mail_id: int) -> None:
    due = Mail.objects.filter(pk=mail_id, due_at__lte=(now := timezone.now()))
    # Whichever worker moves the date sends the message.
    if not ((mail := due.first()) and due.update(attempts=F("attempts") + 1, due_at=now + _pause(mail))):
        return
    if _was_taken(mail.to, mail.subject, mail.body):
        mail.delete()
    elif mail.attempts + 1 >= _MOST_ATTEMPTS:
        logger.error("Mail to %s is given up: %s", mail.to, mail.subject)
        mail.delete()


def _pause(mail: Mail) -> timedelta:
    return _FIRST_PAUSE * 2**mail.attempts


def recover_mail() -> None:
    """Send what the queue lost, a dead worker left, or the mail server refused."""
    for pk in Mail.objects.filter(due_at__lte=timezone.now()).order_by("pk").values_list("pk", flat=True):
        deliver(pk)
