"""Verifies the stored files against the rows that refer to them."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import IO

from django.apps import apps
from django.db.models import Model, Q
from django.utils.translation import gettext

from documents import storage
from documents.access import visible_versions
from documents.backends import STAGING, backend
from documents.models import Deposit, VaultCheck
from portal import mail
from portal.errors import Unavailable
from portal.models import Membership, Project, ProjectModel, User
from portal.progress import Progress, no_progress
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role
from portal.tenancy.scoping import in_project, project_url
from portal.web import health

_MAX_FAULTS_IN_MAIL = 50


@dataclass(frozen=True)
class FileProblem:
    kind: str
    """missing, unreadable, altered or orphaned"""
    key: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.name and f'“{self.name}” at '}{self.key}"


def referenced_files() -> dict[str, str]:
    """Map each hash that the current project refers to, to a file name.

    Every column whose name ends in `sha256` is such a reference.
    """
    return _referenced_by(apps.get_models())


def _referenced_by(models: Iterable[type[Model]]) -> dict[str, str]:
    named: dict[str, str] = {}
    for model in models:
        columns = [field.name for field in model._meta.fields] if issubclass(model, ProjectModel) else []
        for column in [name for name in columns if name.endswith("sha256")]:
            start = column.removesuffix("sha256")
            name = next(each for each in (f"{start}filename", f"{start}name", "filename") if each in columns)
            named |= dict(model._default_manager.exclude(**{column: ""}).values_list(column, name))
    return named


def _without_deposits(keys: set[str]) -> set[str]:
    """Leave out keys that have a `Deposit`. The portal is still storing those files, or will sweep them up."""
    return keys - set(Deposit.objects.values_list("key", flat=True)) if keys else keys


def verify_file(
    project: Project, sha256: str, name: str, copy: IO[bytes] | None = None
) -> tuple[str, list[FileProblem]]:
    """Read a whole stored file. Returns its actual hash, if it is readable, and any problem found."""
    key = storage.storage_key(project, sha256)
    try:
        found = storage.hash_stored(project, sha256, name, copy).sha256
    except storage.StoredFileMissing:
        return "", [FileProblem("missing", key, name)]
    except Unavailable:
        # One bad file must not stop the check, but an outage must not be reported as a bad file.
        if health.failed_probes("store"):
            raise
        return "", [FileProblem("unreadable", key, name)]
    return found, [] if found == sha256 else [FileProblem("altered", key, name)]


def verify_project(project: Project, progress: Progress = no_progress) -> VaultCheck:
    """Check all of a project's files and save the result.

    It reads the store's listing, then the deposits, then the rows, so that a file that arrives meanwhile is not
    reported.
    """
    with storage.translate_store_errors("the list of files"):
        unreferenced = _without_deposits({entry.key for entry in backend().walk(storage.project_prefix(project))})
    with in_project(project):
        named = referenced_files()
    faults = []
    for number, (sha256, name) in enumerate(named.items()):
        progress(number / len(named), f"{project.slug}: {name}")
        unreferenced.discard(storage.storage_key(project, sha256))
        faults += verify_file(project, sha256, name)[1]
    faults += [FileProblem("orphaned", key) for key in sorted(unreferenced) if backend().exists(key)]
    with in_project(project):
        if any(each.kind == "missing" for each in faults):
            # An export may have been deleted since the rows were read.
            gone = {storage.storage_key(project, sha256) for sha256 in named.keys() - referenced_files().keys()}
            faults = [each for each in faults if each.key not in gone]
        return VaultCheck.objects.create(project=project, files=len(named), faults=list(map(asdict, faults)))


def files_without_project() -> list[FileProblem]:
    """The stored files that belong to no project."""
    with storage.translate_store_errors("the list of files"):
        keys = _without_deposits({entry.key for entry in backend().walk("") if not entry.key.startswith(STAGING)})
    known = tuple(map(storage.project_prefix, Project.objects.all()))
    return [FileProblem("orphaned", key) for key in sorted(keys) if not key.startswith(known)]


def visible_problems(actor: Actor, check: VaultCheck) -> Iterator[FileProblem]:
    """The check's problems as the actor may see them.

    A file name could reveal another side's drafts, so it is given only for versions that the actor can see.
    """
    hashes = [each["key"].rpartition("/")[2] for each in check.faults]
    names = dict(visible_versions(actor).filter(sha256__in=hashes[:10_000]).values_list("sha256", "filename"))
    for each, sha256 in zip(check.faults, hashes, strict=True):
        yield FileProblem(each["kind"], each["key"], names.get(sha256, each["name"] if actor.is_operator else ""))


def _send(to: str, about: str, faults: list[FileProblem], path: str = "") -> None:
    context = {
        "about": about,
        "faults": faults[:_MAX_FAULTS_IN_MAIL],
        "count": len(faults),
        "url": path and mail.site_url(path),
    }
    mail.send_after_commit(
        to, gettext("Problems with the stored files of {about}").format(about=about), "documents/faults.txt", context
    )


def email_problems(check: VaultCheck) -> None:
    """E-mail a check's problems to the project's admins and the operators."""
    if not check.faults:
        return
    with in_project(check.project):
        admins = [each.user_id for each in Membership.objects.filter(ended_at=None) if Role.ADMIN in each.roles]
        for user in User.objects.filter(Q(pk__in=admins) | Q(is_superuser=True)):
            if actor := Actor.for_user(user, check.project):
                _send(user.email, check.project.name, list(visible_problems(actor, check)), project_url("vault"))


def email_files_without_project(faults: list[FileProblem]) -> None:
    for user in User.objects.filter(is_superuser=True, is_active=True) if faults else ():
        _send(user.email, gettext("the portal"), faults)


def check_vault(actor: Actor, progress: Progress) -> None:
    email_problems(verify_project(actor.project, progress))
