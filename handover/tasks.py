"""The daily digest. huey finds periodic tasks by this file's name."""

from collections import defaultdict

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
    # By project: the counts that are the same for all its members.
    shared: defaultdict[int, dict[str, int]] = defaultdict(dict)
    for user in unsent:
        memberships = [each for each in memberships_of(user) if not each.project.archived_at]
        projects = [
            (each.project, lines)
            for each in memberships
            if (lines := _lines(Actor.as_member(each), shared[each.project_id]))
        ]
        with transaction.atomic():
            # Only the worker that updates `digest_sent_on` sends the e-mail, so it is sent once.
            if unsent.filter(pk=user.pk).update(digest_sent_on=now.date()) and projects:
                mail.send_after_commit(
                    user.email,
                    gettext("Your submittals today"),
                    "handover/submittals/mail/digest.txt",
                    {"projects": projects},
                )


def _lines(actor: Actor, shared: dict[str, int]) -> list[tuple[str, int, str]]:
    with in_project(actor.project):
        return [(label, count, mail.site_url(queue_list_url(key))) for key, label, count in queue_counts(actor, shared)]
