"""The Django admin, for the operator and for project admins. The middleware limits it to their projects."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator

# `view_on_site` and `autocomplete` bypass the scoped managers. Passwords are changed on the portal's own page.
_DISABLED_URLS = {"view_on_site", "autocomplete", "password_change", "password_change_done"}


class PortalAdminSite(admin.AdminSite):
    site_header = site_title = "Handover Portal admin"
    index_title = "Your projects' data"
    final_catch_all_view = False

    def has_permission(self, request: Any) -> bool:
        from portal.tenancy.actors import projects_of
        from portal.tenancy.roles import Role

        user = request.user
        return user.is_active and (user.is_superuser or projects_of(user, Role.ADMIN).exists())

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        # Other apps' pages rely on Django's permissions, which the portal does not use, and show two-factor secrets.
        models = model_or_iterable if isinstance(model_or_iterable, list | tuple) else [model_or_iterable]
        own = [model for model in models if not model.__module__.startswith(("django.", "allauth."))]
        if own:
            super().register(own, admin_class, **options)

    def get_urls(self) -> list[Any]:
        return [url for url in super().get_urls() if getattr(url, "name", None) not in _DISABLED_URLS]

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """Redirect to the portal's sign-in page.

        The admin's own form would bypass the rate limit and two-factor authentication.
        """
        if not request.user.is_authenticated:
            return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
        if not self.has_permission(request):
            raise PermissionDenied("The admin is for project admins.")
        return redirect("admin:index")
