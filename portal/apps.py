"""Django's app configurations for the portal and its admin site."""

from importlib import import_module

from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.db.models.signals import post_migrate

from portal.db.fulltext import install_indexes
from portal.db.sqlite_planner import install_planner_statistics


class PortalConfig(AppConfig):
    name = "portal"
    default = True

    def ready(self) -> None:
        import_module("portal.conf.checks")
        post_migrate.connect(install_indexes)
        post_migrate.connect(install_planner_statistics)


class AdminConfig(admin_apps.SimpleAdminConfig):
    """Skips autodiscovery. The URLconf loads the admin pages instead, so commands start without them."""

    default = False
    default_site = "portal.admin_site.PortalAdminSite"
