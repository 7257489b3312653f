"""What `check --deploy` adds to Django's own checks."""

from typing import Any

from django.conf import settings
from django.core import checks

from portal.environment import text


@checks.register(checks.Tags.security, deploy=True)
def check_sharing(**_: Any) -> list[checks.CheckMessage]:
    needs = {"EMAIL_URL": "invitations and requests are only written to disk"}
    if settings.REDIS_URL:
        needs |= {
            "SECRET_KEY": "each machine makes a key of its own, and signs the others' users out",
            "DATABASE_URL": "each machine has a database of its own",
            "S3_BUCKET": "each machine has files of its own",
        }
    return [
        checks.Warning(f"{name} is not set, so {harm}.", id=f"portal.W{number:03}")
        for number, (name, harm) in enumerate(needs.items(), start=1)
        if not text(name)
    ]
