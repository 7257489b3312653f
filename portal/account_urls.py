"""Sign-in pages from django-allauth. Accounts come from invitations, and an account's e-mail address never changes."""

from allauth.account import urls as account_urls
from django.conf import settings
from django.urls import include, path

from portal.views import accounts

_ENABLED_PAGES = {
    "account_login",
    "account_logout",
    "account_inactive",
    "account_reauthenticate",
    "account_change_password",
    "account_set_password",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key",
    "account_reset_password_from_key_done",
}

urlpatterns = [
    *(pattern for pattern in account_urls.urlpatterns if pattern.name in _ENABLED_PAGES),
    path("name/", accounts.edit_own_name, name="account_name"),
    path("2fa/", include("allauth.mfa.urls")),
]
if settings.OIDC_URL:
    urlpatterns.append(path("", include("allauth.socialaccount.providers.openid_connect.urls")))
