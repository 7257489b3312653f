"""The checks that `check --deploy` runs in addition to Django's own."""

from typing import Any

from django.conf import settings
from django.core import checks

from portal.conf.environment import text
from portal.conf.libraries import _missing_library_warning


@checks.register(checks.Tags.security, deploy=True)
def check_deployment_settings(**_: Any) -> list[checks.CheckMessage]:
    needs = {"EMAIL_URL": "invitations and requests are only written to disk"}
    if settings.REDIS_URL:
        needs |= {
            "SECRET_KEY": "each machine generates its own key, and signs out users who signed in on another machine",
            "DATABASE_URL": "each machine has a database of its own",
            "S3_BUCKET": "each machine has files of its own",
        }
    return [
        checks.Warning(f"{name} is not set, so {consequence}.", id=f"portal.W{number:03}")
        for number, (name, consequence) in enumerate(needs.items(), start=1)
        if not text(name)
    ]


@checks.register(checks.Tags.staticfiles, deploy=True)
def _check_libraries(**_: Any) -> list[checks.CheckMessage]:
    warning = _missing_library_warning()
    return [checks.Warning(warning, id="portal.W010")] if warning else []
