"""The daily digest. huey finds periodic tasks by this file's name."""

from collections import defaultdict
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext
from huey import crontab
from huey.contrib.djhuey import db_periodic_task

from handover.services.submittals.assignments import open_requests_for
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import CONTRACTORS
from handover.services.submittals.work_queues import preset_filters, queue_counts, with_dates
from handover.services.tracking.due_lines import _due_line, _DueLine, _request_lines
from handover.views.bundles.leading import _queue_links
from handover.views.submittals.items import queue_list_url
from portal import mail
from portal.models import User
from portal.tenancy.actors import Actor, memberships_of
from portal.tenancy.scoping import in_project

_MAX_LISTED = 10
_DATED_QUEUES = ("overdue", "soon", "resubmit", "asked")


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


def _lines(actor: Actor, shared: dict[str, int]) -> list[tuple[str, int, str, list[_DueLine], int]]:
    """For each queue: its label, count and link, the items that are due first, and how many more it has."""
    lines = []
    with in_project(actor.project):
        for key, label, count in queue_counts(actor, shared):
            items = _due_first(actor, key)
            _, _, path = _queue_links(actor, key, (label, count, queue_list_url(key)))[0]
            lines.append((label, count, mail.site_url(path), items, count - len(items) if items else 0))
    return lines


def _due_first(actor: Actor, key: str) -> list[_DueLine]:
    if key == "requests":
        return _request_lines(list(open_requests_for(actor)))[:_MAX_LISTED]
    if key not in _DATED_QUEUES or not actor.has(CONTRACTORS):
        return []
    items: Any = with_dates(current_items(), actor).filter(preset_filters(actor)[key].items)
    return [_due_line(item, item.due) for item in items.order_by(F("due").asc(nulls_last=True), "pk")[:_MAX_LISTED]]
