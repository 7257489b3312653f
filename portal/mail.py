"""Outgoing e-mail."""

import logging
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.http import HttpRequest
from django.template.loader import render_to_string

logger = logging.getLogger(__name__)


def absolute_url(request: HttpRequest, path: str) -> str:
    return settings.PORTAL_URL + path if settings.PORTAL_URL else request.build_absolute_uri(path)


def send(to: str, subject: str, template: str, context: dict[str, Any]) -> bool:
    """Returns whether a mail server took the message."""
    try:
        subject = settings.ACCOUNT_EMAIL_SUBJECT_PREFIX + " ".join(subject.split())
        send_mail(subject, render_to_string(template, context), None, [to])
    except OSError:
        logger.exception("Mail could not be sent")
        return False
    return settings.SENDS_EMAIL
