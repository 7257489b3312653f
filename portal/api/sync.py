"""Works out which rows of a list have changed since a given time, for the person who asks.

What someone reads of a row can change while the row itself does not. A list therefore declares each `Change` that
reaches its rows, and the same declarations give `modified_at`, `modified_since`, `modified_until` and `removed`.

Every time is taken under the project's lock, so times are in the order of commits. `modified_until` is a time that
was stored, never the time of the request, and so a write that has not committed yet always has a later one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.contrib.contenttypes.models import ContentType
from django.db.models import F, Model, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Greatest

from portal.api.fields import utc_datetime
from portal.errors import Stale
from portal.models import LogEntry, Membership, Project
from portal.tenancy.actors import Actor


def modified_since_field() -> Any:
    return utc_datetime(
        required=False,
        help_text="Only what changed after this time, withdrawals included. Pass an earlier `modified_until`.",
    )


@dataclass(frozen=True)
class Change:
    """Each of `events` changes, at its time `at`, the rows whose `key` equals the event's `of`.

    The times are shown, so `events` must hold nothing that is private to another side.
    """

    events: QuerySet[Any]
    of: str
    at: str = "modified_at"
    key: str = "pk"
    """A field of the listed rows. A many-to-many field matches by any of its members."""

    def _links(self, model: type[Model]) -> tuple[QuerySet[Any], str, str] | None:
        """For a many-to-many key: its table, and the names of the listed row and of the member in it."""
        field: Any = next((each for each in model._meta.many_to_many if each.name == self.key), None)
        if field is None:
            return None
        return field.remote_field.through.objects.all(), field.m2m_field_name(), field.m2m_reverse_field_name()

    def _latest_for_row(self, model: type[Model]) -> Subquery:
        if not (links := self._links(model)):
            return _latest(self.events.filter(**{self.of: OuterRef(self.key)}), self.at)
        table, row, member = links
        members = table.filter(**{row: OuterRef(OuterRef("pk"))}).values(member)
        return _latest(self.events.filter(**{f"{self.of}__in": members}), self.at)

    def _after(self, model: type[Model], since: datetime) -> Q:
        ids = self.events.filter(**{f"{self.at}__gt": since}).values(self.of)
        if not (links := self._links(model)):
            return Q(**{f"{self.key}__in": ids})
        table, row, member = links
        return Q(pk__in=table.filter(**{f"{member}__in": ids}).values(row))


def _latest(events: QuerySet[Any], at: str) -> Subquery:
    return Subquery(events.exclude(**{at: None}).order_by(f"-{at}").values(at)[:1])


def logged(model: type[Model], *verbs: str) -> QuerySet[LogEntry]:
    """The audit log's entries for these verbs on rows of this model, whichever side may see them."""
    actions = [f"{model._meta.model_name}.{verb}" for verb in verbs]
    return LogEntry.objects.filter(subject_type=ContentType.objects.get_for_model(model), action__in=actions)


@dataclass(frozen=True)
class SyncedRows:
    """What a paged operation returns in place of a queryset, if a client can sync the list."""

    rows: QuerySet[Any]
    until: datetime | None
    """None if nothing has happened after `modified_since`, or at all."""
    removed: list[int]
    replaces_copy: bool


@dataclass(frozen=True)
class Feed:
    """All the rows of one kind that an actor may read, and everything that changes them."""

    actor: Actor
    visible: QuerySet[Any]
    own_times: Sequence[str] = ("modified_at",)
    """The rows' own time fields. The first must not be nullable."""
    changes: Sequence[Change] = ()
    removals: Sequence[Change] = ()
    """Events that may have hidden a row which the actor could read until then. `of` is the row's id."""

    def rows(self) -> QuerySet[Any]:
        """The rows, each with the time of its last change as `changed_at`."""
        first, *others = self.own_times
        later = [*others, *(each._latest_for_row(self.visible.model) for each in self.changes)]
        # On SQLite, the greatest of several values is null if any of them is.
        changed_at = Greatest(first, *(Coalesce(each, first) for each in later)) if later else F(first)
        return self.visible.annotate(changed_at=changed_at)

    def sync(self, since: datetime | None, matching: Q | None = None) -> SyncedRows:
        """The rows that changed after `since`, or all if it is None. `matching` holds the request's other filters."""
        # Read this before the rows, so that any change that they miss has a later time.
        until, rights_changed_at = self._latest_times()
        rows = self.rows().filter(matching or Q())
        if since is None:
            return SyncedRows(rows, until, [], replaces_copy=False)
        until = until if until and until > since else None
        if rights_changed_at and rights_changed_at > since:
            return SyncedRows(rows, until, [], replaces_copy=True)
        changed = [Q(**{f"{name}__gt": since}) for name in self.own_times]
        changed += [each._after(rows.model, since) for each in self.changes]
        return SyncedRows(rows.filter(reduce(or_, changed)), until, self._removed(since), replaces_copy=False)

    def _latest_times(self) -> tuple[datetime | None, datetime | None]:
        """The times of the last change of any kind, and of the last change to the actor's roles or company."""
        member = self.actor.membership
        rights = logged(Membership, "changed", "removed").filter(subject_id=member.pk if member else 0)
        sources = [_latest(rights, "at"), *(_latest(self.visible, name) for name in self.own_times)]
        sources += [_latest(each.events, each.at) for each in (*self.changes, *self.removals)]
        times = Project.objects.values_list(*sources).get(pk=self.actor.project.pk)
        if member and times[0]:
            # The actor was read before these times. With outdated roles, the rows would not match them.
            stored = Membership.objects.get(pk=member.pk)
            if (stored.roles, stored.company_id, stored.ended_at) != (member.roles, member.company_id, None):
                raise Stale("Your roles changed during this call. Try again.")
        return max(filter(None, times), default=None), times[0]

    def _removed(self, since: datetime) -> list[int]:
        ids: set[int] = set()
        for each in self.removals:
            events = each.events.filter(**{f"{each.at}__gt": since})
            ids.update(events.exclude(**{f"{each.of}__in": self.visible.values("pk")}).values_list(each.of, flat=True))
        return sorted(ids)
