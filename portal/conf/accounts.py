"""How django-allauth sends its mail."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core import context as request_context
from django.contrib.sites.shortcuts import get_current_site

from portal import mail


class AccountAdapter(DefaultAccountAdapter):
    def format_email_subject(self, subject: str) -> str:
        # The worker adds the prefix.
        return subject

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Queue the message. Sent at once, a mail server's delay or error would show that the account exists."""
        request = request_context.request
        context = {"request": request, "email": email, "current_site": get_current_site(request), **context}
        message = self.render_mail(template_prefix, email, context)
        mail.queue_message(email, message.subject, message.body)
