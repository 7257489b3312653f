"""The daily digest. huey finds periodic tasks by this file's name."""

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from handover.services.submittals.work_queues import queue_counts
from handover.views.submittals.items import queue_list_url
from portal import mail
from portal.models import User
from portal.tenancy.actors import Actor, memberships_of
from portal.tenancy.scoping import in_project


@db_periodic_task(crontab(minute="*/15"))
def send_digests() -> None:
    """Send one e-mail a day, covering all their projects, to each member who has something waiting or due."""
    now = timezone.localtime()
    if now.hour < settings.DIGEST_HOUR:
        return
    unsent = User.objects.filter(Q(digest_sent_on=None) | Q(digest_sent_on__lt=now.date()), is_active=True)
    for user in unsent:
        projects = [(each.project, lines) for each in memberships_of(user) if (lines := _lines(Actor.as_member(each)))]
        with transaction.atomic():
            # Only the worker that updates `digest_sent_on` sends the e-mail, so it is sent once.
            if unsent.filter(pk=user.pk).update(digest_sent_on=now.date()) and projects:
                mail.send_after_commit(
                    user.email,
                    gettext("Your submittals today"),
                    "handover/submittals/mail/digest.txt",
                    {"projects": projects},
                )


def _lines(actor: Actor) -> list[tuple[str, int, str]]:
    with in_project(actor.project):
        return [(label, count, mail.site_url(queue_list_url(key))) for key, label, count in queue_counts(actor)]
