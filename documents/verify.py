"""Comparing the store with the rows that name its files."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import IO

from django.apps import apps
from django.db.models import Q
from django.utils.translation import gettext

from documents import storage
from documents.access import visible_versions
from documents.backends import STAGING, backend
from documents.models import Deposit, VaultCheck
from portal import health, mail
from portal.actors import Actor
from portal.errors import Unavailable
from portal.models import Membership, Project, ProjectModel, User
from portal.progress import Progress, silent
from portal.roles import Role
from portal.scoping import in_project, project_url

_MOST_MAILED = 50


@dataclass(frozen=True)
class Fault:
    kind: str
    """missing, unreadable, altered or orphaned"""
    key: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.name and f'“{self.name}” at '}{self.key}"


def named_files() -> dict[str, str]:
    """A name for each hash that a row of the project in scope holds. Any column that ends in `sha256` is one."""
    named: dict[str, str] = {}
    for model in apps.get_models():
        columns = [field.name for field in model._meta.fields] if issubclass(model, ProjectModel) else []
        for column in [name for name in columns if name.endswith("sha256")]:
            start = column.removesuffix("sha256")
            name = next(each for each in (f"{start}filename", f"{start}name") if each in columns)
            named |= dict(model._default_manager.exclude(**{column: ""}).values_list(column, name))
    return named


def _strangers(keys: set[str]) -> set[str]:
    """What the portal itself is storing, or will sweep up, is no fault."""
    return keys - set(Deposit.objects.values_list("key", flat=True)) if keys else keys


def examine(project: Project, sha256: str, name: str, copy: IO[bytes] | None = None) -> tuple[str, list[Fault]]:
    """Read a stored file through. Returns the hash that it has, if it can be read, and its fault, if any."""
    key = storage.key_of(project, sha256)
    try:
        found = storage.measure_stored(project, sha256, name, copy).sha256
    except storage.Lost:
        return "", [Fault("missing", key, name)]
    except Unavailable:
        # One bad file must not stop the rest, but an outage is not the file's fault.
        if health.faults("store"):
            raise
        return "", [Fault("unreadable", key, name)]
    return found, [] if found == sha256 else [Fault("altered", key, name)]


def verify_project(project: Project, progress: Progress = silent) -> VaultCheck:
    """In this order, so that a file that arrives meanwhile is no fault: the listing, the deposits, the rows."""
    with storage.reaching_store("the list of files"):
        strangers = _strangers({entry.key for entry in backend().walk(storage.prefix_of(project))})
    with in_project(project):
        named = named_files()
    faults = []
    for number, (sha256, name) in enumerate(named.items()):
        progress(number / len(named), f"{project.slug}: {name}")
        strangers.discard(storage.key_of(project, sha256))
        faults += examine(project, sha256, name)[1]
    faults += [Fault("orphaned", key) for key in sorted(strangers) if backend().exists(key)]
    with in_project(project):
        return VaultCheck.objects.create(project=project, files=len(named), faults=list(map(asdict, faults)))


def strays() -> list[Fault]:
    """Files of no project."""
    with storage.reaching_store("the list of files"):
        keys = _strangers({entry.key for entry in backend().walk("") if not entry.key.startswith(STAGING)})
    known = tuple(map(storage.prefix_of, Project.objects.all()))
    return [Fault("orphaned", key) for key in sorted(keys) if not key.startswith(known)]


def faults_for(actor: Actor, check: VaultCheck) -> Iterator[Fault]:
    """A file's name could tell what lies behind a wall, so it is given only for a version that the actor sees."""
    hashes = [each["key"].rpartition("/")[2] for each in check.faults]
    names = dict(visible_versions(actor).filter(sha256__in=hashes[:10_000]).values_list("sha256", "filename"))
    for each, sha256 in zip(check.faults, hashes, strict=True):
        yield Fault(each["kind"], each["key"], names.get(sha256, each["name"] if actor.is_operator else ""))


def _send(to: str, about: str, faults: list[Fault], path: str = "") -> None:
    context = {
        "about": about,
        "faults": faults[:_MOST_MAILED],
        "count": len(faults),
        "url": path and mail.site_url(path),
    }
    mail.send_after_commit(
        to, gettext("Faults in the stored files of {about}").format(about=about), "documents/faults.txt", context
    )


def report(check: VaultCheck) -> None:
    """To the project's admins and the operators."""
    if not check.faults:
        return
    with in_project(check.project):
        admins = [each.user_id for each in Membership.objects.filter(ended_at=None) if Role.ADMIN in each.roles]
        for user in User.objects.filter(Q(pk__in=admins) | Q(is_superuser=True)):
            if actor := Actor.of(user, check.project):
                _send(user.email, check.project.name, list(faults_for(actor, check)), project_url("vault"))


def report_strays(faults: list[Fault]) -> None:
    for user in User.objects.filter(is_superuser=True, is_active=True) if faults else ():
        _send(user.email, gettext("the portal"), faults)


def check_vault(actor: Actor, progress: Progress) -> None:
    report(verify_project(actor.project, progress))
