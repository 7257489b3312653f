"""A project's classifications and pick lists: finding them, and editing them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext

from handover.exchange.cobie.columns import COLUMN_OF
from handover.exchange.cobie.picklists import JOB_SHEET_OF, PICK_LISTS
from handover.exchange.core.classification_codes import PURPOSES, code_key, entry_text, list_entry_key
from handover.exchange.tables.values import alphanumeric_key
from handover.models import Classification, ClassificationChoice, ClassificationEntry
from handover.models.schema import MODEL_OF
from portal.errors import Refused
from portal.models import Project, User
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS
from portal.tenancy.scoping import across_projects, in_projects

MAX_KEY_LENGTH = 300


def list_entries(list_name: str) -> QuerySet[ClassificationEntry] | None:
    """The entries that the project in scope uses for one of COBie's lists, including retired entries."""
    if list_name in PURPOSES:
        choice = ClassificationChoice.objects.filter(purpose=list_name).first()
        return (
            ClassificationEntry.objects.filter(system=choice.system_id, code__istartswith=choice.prefix)
            if choice
            else None
        )
    systems = sorted(Classification.objects.filter(pick_list=list_name), key=lambda system: system.project_id is None)
    return ClassificationEntry.objects.filter(system=systems[0]) if systems else None


def offered_choices(list_name: str) -> list[str]:
    """The choices that forms and workbooks offer for a list, without retired entries."""
    if (entries := list_entries(list_name)) is None:
        return list(PICK_LISTS[list_name])
    return [entry_text(*row) for row in entries.filter(is_retired=False).values_list("code", "title")]


def job_sheets() -> dict[str, str]:
    """The sheet in the 2007 workbook for each job type."""
    entries = list_entries("JobType")
    return JOB_SHEET_OF if entries is None else dict(entries.values_list("title", "job_sheet"))


def is_unlisted(list_name: str, text: str) -> bool:
    """Whether the text is missing from the list. False for blank text, or if the project has no such list."""
    entries = list_entries(list_name)
    return bool(text) and entries is not None and not entries.filter(key=list_entry_key(list_name, text)).exists()


def is_in_use(entry: ClassificationEntry) -> bool:
    """Whether the entry has children, or a record uses it in any project that uses its list."""
    system = entry.system
    with in_projects([system.project]) if system.project else across_projects():
        if entry.children.exists():
            return True
        choices = ClassificationChoice.objects.filter(system=system)
        served = {
            each.purpose: Q(project__in=choices.filter(purpose=each.purpose).values("project")) for each in choices
        }
        served = {system.pick_list: Q()} if system.pick_list else served
        return any(
            list_entry_key(column.pick_list, text) == entry.key
            for (kind, name), column in COLUMN_OF.items()
            if name and column.pick_list in served
            for text in set(MODEL_OF[kind].objects.filter(served[column.pick_list]).values_list(name, flat=True))
        )


@contextmanager
def editing_lists(user: User | None, project: Project | None) -> Iterator[Actor | None]:
    """Check the right to edit lists, and open a transaction.

    Project admins edit a project's lists, and the operator edits site-wide lists. `user=None` is the operator
    at the shell.
    """
    if project is None:
        if user and not user.is_superuser:
            raise PermissionDenied(gettext("Only the operator can change site-wide lists."))
        with in_projects([]), transaction.atomic():
            yield None
    elif actor := Actor.for_user(user, project) if user else Actor.as_operator(project):
        with actor.writing(ADMINS):
            yield actor
    else:
        raise PermissionDenied(gettext("This list belongs to another project."))


def save_classification(*, user: User | None, system: Classification) -> None:
    with editing_lists(user, system.project) as actor:
        before = Classification.objects.filter(pk=system.pk).first()
        others = Classification.objects.filter(project=system.project, name=system.name, edition=system.edition)
        if others.exclude(pk=system.pk).exists():
            raise ValidationError({"name": gettext("A list with this name and edition already exists.")})
        system.save()
        if actor:
            audit.log_changes(
                actor, "changed" if before else "created", system, [("name", str(before or ""), str(system))]
            )


def save_entry(*, user: User | None, entry: ClassificationEntry, parent_code: str = "") -> None:
    system = entry.system
    with editing_lists(user, system.project) as actor:
        before = ClassificationEntry.objects.filter(pk=entry.pk).first()
        field = "title" if system.pick_list else "code"
        entry.key = alphanumeric_key(entry.title) if system.pick_list else code_key(entry.code)
        if not 0 < len(entry.key) <= MAX_KEY_LENGTH or (system.pick_list and entry.code):
            raise ValidationError(
                {field: gettext("A pick list entry has only a title. A classification entry needs a code.")}
            )
        if system.entries.filter(key=entry.key).exclude(pk=entry.pk).exists():
            raise ValidationError({field: gettext("The list already has this entry.")})
        if before and before.key != entry.key and is_in_use(before):
            raise ValidationError({field: gettext("This entry is in use. Retire it, and add another.")})
        entry.parent = ancestor = system.entries.filter(key=code_key(parent_code)).first() if parent_code else None
        while ancestor and ancestor.pk != entry.pk:
            ancestor = ancestor.parent
        if ancestor or (parent_code and not entry.parent):
            raise ValidationError(
                {"parent_code": gettext("Give the code of another entry, which is not under this one.")}
            )
        entry.save()
        if actor:
            audit.log_changes(actor, "changed", system, [("entry", _describe_entry(before), _describe_entry(entry))])


def _describe_entry(entry: ClassificationEntry | None) -> str:
    if entry is None:
        return ""
    details = [entry.parent and f"under {entry.parent.code}", entry.job_sheet, entry.is_retired and "retired"]
    return ", ".join(map(str, filter(None, [entry, *details])))


def delete_entry(*, user: User | None, entry: ClassificationEntry) -> None:
    with editing_lists(user, entry.system.project) as actor:
        if is_in_use(entry):
            raise Refused(gettext("“{entry}” is in use, so it can be retired but not deleted.").format(entry=entry))
        if actor:
            audit.log_changes(actor, "changed", entry.system, [("entry", str(entry), "")])
        entry.delete()


def choose_classifications(*, actor: Actor, choices: dict[str, tuple[Classification | None, str]]) -> None:
    """Set the project's classifications. `choices` maps each purpose to a system and a code prefix."""
    with actor.writing(ADMINS):
        changes = []
        for purpose, (system, prefix) in choices.items():
            chosen = ClassificationChoice.objects.filter(purpose=purpose)
            before = str(chosen.first() or "")
            chosen.delete()
            if system and not Classification.objects.filter(pk=system.pk, pick_list="").exists():
                raise Refused(gettext("That classification is not available to this project."))
            if system:
                ClassificationChoice.objects.create(
                    project=actor.project, purpose=purpose, system=system, prefix=prefix
                )
            changes.append((f"classification of {PURPOSES[purpose]}", before, str(chosen.first() or "")))
        audit.log_changes(actor, "changed", actor.project, changes)


def _own_pick_list(actor: Actor, name: str) -> Classification:
    entries = list_entries(name)
    system, is_new = Classification.objects.get_or_create(
        project=actor.project, pick_list=name, defaults={"name": name}
    )
    if is_new:
        rows = [] if entries is None else entries.values("title", "key", "is_retired", "job_sheet")
        ClassificationEntry.objects.bulk_create(ClassificationEntry(system=system, **row) for row in rows)
        audit.log(actor, "created", system)
    return system


def set_pick_list(*, actor: Actor, name: str, titles: Mapping[str, str]) -> None:
    """Set the entries of the project's own copy of a pick list.

    For job types, `titles` maps each title to its sheet in the 2007 workbook. An entry that is left out is deleted,
    or retired if a record uses it.
    """
    with actor.writing(ADMINS):
        system = _own_pick_list(actor, name)
        stored = {entry.key: entry for entry in system.entries.all()}
        for key, title in {alphanumeric_key(title): title for title in titles}.items():
            entry = stored.pop(key, ClassificationEntry(system=system))
            entry.title, entry.job_sheet, entry.is_retired = title, titles[title] or entry.job_sheet, False
            save_entry(user=actor.user, entry=entry)
        for entry in stored.values():
            if is_in_use(entry):
                entry.is_retired = True
                save_entry(user=actor.user, entry=entry)
            else:
                delete_entry(user=actor.user, entry=entry)
