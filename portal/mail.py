"""Outgoing e-mail."""

import logging
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.template.loader import render_to_string
from huey.contrib.djhuey import task
from redis import RedisError

logger = logging.getLogger(__name__)


def site_url(path: str) -> str:
    return settings.SITE_URL + path


@task(retries=6, retry_delay=300)
def deliver(to: str, subject: str, body: str) -> None:
    send_mail(settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + " ".join(subject.split())[:200], body, None, [to])


def send(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """Returns whether a mail server took the message."""
    try:
        deliver.call_local(to, subject, render_to_string(template, context))
    except OSError:
        logger.exception("Mail could not be sent")
        return False
    return settings.SENDS_EMAIL


def _queue(to: str, subject: str, body: str) -> None:
    try:
        deliver(to, subject, body)
    except RedisError:
        deliver.call_local(to, subject, body)


def send_after_commit(to: str, subject: str, template: str, context: dict[str, Any]) -> None:
    """By a worker, so that a slow mail server holds nobody up, and not at all if the act is rolled back."""
    body = render_to_string(template, context)
    transaction.on_commit(lambda: _queue(to, subject, body), robust=True)
