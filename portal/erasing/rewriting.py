"""Replaces a person's address and name in the rows that copied them."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Max, Q
from django.utils import timezone

from portal.db import dumps
from portal.erasing.person import Person
from portal.erasing.text_columns import _containing, _map_text, _text_fields
from portal.models import Company, LogEntry, Mail, Membership, ProjectModel

# The ledger and the text of stored files repeat what was issued. An account is erased as a whole.
_UNCHANGED = ("handover.IssuedRow", "documents.Page", "portal.User", "portal.Company", "portal.Project")
# A room or a firm may be called after a person, and imports match records by these columns.
_NOT_PEOPLE = {"name", "category", "company", "manufacturer", "facility_name", "given_name", "family_name", "key"}
# These end in `_by`, but hold a role or a method.
_NOT_SIGNATURES = {"approval_by", "geo_placed_by", "owed_by"}
_SAME_ACT = timedelta(seconds=5)


def _is_signature(column: str) -> bool:
    """Whether the column records who did something, as `who` and `uploaded_by` do."""
    return (column in ("who", "by") or column.endswith("_by")) and column not in _NOT_SIGNATURES


class _Copies:
    """The rows that may hold a person's details. They are searched for before any lock is taken."""

    def __init__(self, person: Person) -> None:
        self.person, self.unclear = person, 0
        self.found: dict[type[models.Model], tuple[list[Any], int]] = {}
        self.project_ids = set(person._companies)
        for model in dumps.models_by_table(apps).values():
            if model._meta.label in _UNCHANGED or not _text_fields(model):
                continue
            rows = dumps.all_rows(model).order_by()
            newest = rows.aggregate(newest=Max("pk"))["newest"] or 0
            owner = "project" if issubclass(model, ProjectModel) else "pk"
            hits = dict(rows.filter(self._wanted(model)).values_list("pk", owner))
            self.found[model] = list(hits), newest
            self.project_ids |= set(hits.values()) if owner == "project" else set()

    def _wanted(self, model: type[models.Model]) -> Q:
        by_name = _containing(model, self.person.names)
        if issubclass(model, ProjectModel):
            by_name &= Q(project__in=list(self.person._companies))
        return _containing(model, [self.person.email]) | by_name

    def exist(self) -> bool:
        """Whether any row has the address itself, and not only a longer one that contains it."""
        return any(
            self.person._address.search(str(getattr(row, field.name)))
            for model, (ids, _) in self.found.items()
            for start in range(0, len(ids), 500)
            for row in dumps.all_rows(model).filter(pk__in=ids[start : start + 500])
            for field in _text_fields(model)
        )

    def rewrite(self) -> int:
        """Rewrite the rows that were found, and any added since. Returns how many changed."""
        count = 0
        for model, (ids, newest) in self.found.items():
            rows = dumps.all_rows(model).order_by()
            ids = sorted({*ids, *rows.filter(self._wanted(model), pk__gt=newest).values_list("pk", flat=True)})
            for start in range(0, len(ids), 500):
                # Thousands of log entries get the same change, so equal changes share a statement.
                groups: dict[str, tuple[dict[str, Any], list[Any]]] = {}
                for row in rows.filter(pk__in=ids[start : start + 500]):
                    if changes := self._changes(row):
                        groups.setdefault(repr(changes), (changes, []))[1].append(row.pk)
                # Programs that sync through the API must get the new values.
                stamp = {field.name: timezone.now() for field in model._meta.fields if field.name == "modified_at"}
                count += sum(rows.filter(pk__in=same).update(**changes, **stamp) for changes, same in groups.values())
        return count

    def _changes(self, row: models.Model) -> dict[str, Any]:
        changes = {}
        for field in _text_fields(type(row)):
            old = getattr(row, field.name)
            new = _map_text(old, partial(self._replace, row, field.name))
            if new != old:
                changes[field.name] = new[: field.max_length] if field.max_length else new
        return changes

    def _replace(self, row: models.Model, column: str, text: str) -> str:
        person = self.person
        has_address = bool(person._address.search(text))
        text = person._address.sub(person.placeholder if _is_signature(column) else person.placeholder_email, text)
        renamed = person._name.sub(lambda found: found["other"] or person.placeholder, text)
        if renamed == text:
            return text
        # A name beside the person's own address is theirs, in whatever column.
        is_theirs = has_address or self._is_their_name(row, column, text)
        self.unclear += is_theirs is None
        return renamed if is_theirs else text

    def _is_their_name(self, row: Any, column: str, text: str) -> bool | None:
        """Whether the name in this column means the person. None if it could as well mean a namesake or a record."""
        person = self.person
        user_id, owner_id = person.user and person.user.pk, getattr(row, "user_id", None)
        if row._meta.label == "admin.LogEntry":
            return row.content_type.model == "user" and row.object_id == str(user_id)
        if not isinstance(row, ProjectModel):
            return isinstance(row, Mail) and (None if person._namesakes else True)
        if row.project_id not in person._companies:
            return False
        has_full_name = any(" " in name and name.lower() in text.lower() for name in person.names)
        if column in _NOT_PEOPLE and owner_id != user_id:
            return None if has_full_name else False
        if isinstance(row, LogEntry) and column == "who":
            return owner_id == user_id
        is_typed = not (_is_signature(column) or isinstance(row, LogEntry) or column == "error")
        # In a description, a lone word such as “Mason” is more likely a trade than a person.
        if is_typed and not has_full_name:
            return owner_id == user_id
        if not (namesakes := person._namesakes.get(row.project_id)):
            return True
        if isinstance(row, LogEntry) and row.subject_type.model_class() is Membership:
            return dumps.all_rows(Membership).filter(pk=row.subject_id, user=user_id).exists()
        if _is_signature(column):
            return self._signed_by_them(row, column, namesakes)
        return self._names_their_company(row, text, namesakes)

    def _signed_by_them(self, row: Any, column: str, namesakes: dict[int, int | None]) -> bool | None:
        """Tell namesakes apart by the row's company, or else by who wrote the log entry of the same act."""
        person = self.person
        own = person._companies[row.project_id]
        # A version's company is its uploader's, whoever issued it.
        company = None if column == "issued_by" else getattr(row, "company_id", None)
        if company and (company == own) != (company in namesakes.values()):
            return company == own
        if at := getattr(row, column.removesuffix("by").removesuffix("who") + "at", None):
            logged = dumps.all_rows(LogEntry).filter(project=row.project_id, at__range=(at, at + _SAME_ACT))
            first = logged.filter(Q(user=person.user) | Q(user__in=list(namesakes))).order_by("at").first()
            if first:
                return first.user_id not in namesakes
        return self._names_their_company(row, getattr(row, column), namesakes)

    def _names_their_company(self, row: Any, text: str, namesakes: dict[int, int | None]) -> bool | None:
        """The portal writes “Name, Company” and “Name (Company)”."""
        own, others = (
            any(
                f"{name}, {company}" in text or f"{name} ({company})" in text
                for company in Company.objects.filter(pk__in=[pk for pk in ids if pk])
                for name in self.person.names
            )
            for ids in ([self.person._companies[row.project_id]], list(namesakes.values()))
        )
        return own if own != others else None
