"""The audit log. Services write to it explicitly, in the same transaction as the change."""

from collections.abc import Iterable, Sequence

from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q, QuerySet

from portal.models import LogEntry
from portal.tenancy.actors import Actor

Change = tuple[str, str, str]


def build_entry(
    actor: Actor, verb: str, subject: models.Model, changes: Sequence[Change] = (), *, side: str = ""
) -> LogEntry:
    """Build an unsaved log entry. If `side` is given, only that side can see the entry."""
    return LogEntry(
        project=actor.project,
        user=actor.user,
        who=str(actor),
        company=actor.company,
        side=side,
        action=f"{subject._meta.model_name}.{verb}",
        subject_type=ContentType.objects.get_for_model(subject),
        subject_id=subject.pk,
        label=str(subject),
        changes=[list(change) for change in changes],
    )


def log(actor: Actor, verb: str, subject: models.Model, changes: Sequence[Change] = (), *, side: str = "") -> None:
    build_entry(actor, verb, subject, changes, side=side).save()


def log_changes(actor: Actor, verb: str, subject: models.Model, values: Iterable[Change], *, side: str = "") -> None:
    """Log the values that changed. Nothing is logged if none did."""
    if changes := [(name, old, new) for name, old, new in values if old != new]:
        log(actor, verb, subject, changes, side=side)


def visible_entries(actor: Actor) -> QuerySet[LogEntry]:
    return LogEntry.objects.filter(Q(side="") | actor.own_side_filter())


def history_of(actor: Actor, *subjects: models.Model) -> QuerySet[LogEntry]:
    about = Q(pk=None)
    for subject in subjects:
        about |= Q(subject_type=ContentType.objects.get_for_model(subject), subject_id=subject.pk)
    return visible_entries(actor).filter(about)
