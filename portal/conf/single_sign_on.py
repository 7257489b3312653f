"""Sign-in by OpenID Connect. It matches an existing account by e-mail address, and never creates one."""

from typing import Any

from allauth.account.utils import perform_login
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.http import HttpRequest
from django.shortcuts import render
from django.utils.translation import gettext

from portal.models import User


def _refusal(request: HttpRequest, reason: str) -> ImmediateHttpResponse:
    return ImmediateHttpResponse(render(request, "403.html", {"exception": reason}, status=403))


class Adapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        known = [
            each.email.lower() for each in sociallogin.email_addresses if each.verified or settings.OIDC_TRUST_EMAIL
        ]
        if not known:
            raise _refusal(request, gettext("Your identity provider gave no verified e-mail address."))
        if not (user := User.objects.filter(email__in=known, is_active=True).first()):
            raise _refusal(
                request,
                gettext("{known} has no account here. Ask a project's admin for an invitation.").format(known=known[0]),
            )
        # allauth's own matching by e-mail address would wipe the account's password. `perform_login` also keeps the
        # two-factor check.
        raise ImmediateHttpResponse(perform_login(request, user, redirect_url=sociallogin.get_redirect_url(request)))

    def on_authentication_error(self, request: HttpRequest, *_: Any, **__: Any) -> None:
        raise _refusal(request, gettext("Your identity provider did not sign you in. Try again, or use your password."))
