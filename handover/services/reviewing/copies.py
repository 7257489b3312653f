"""Reviewed copies: the stamp's settings, and making a copy for each file that an action covers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.inspecting import scanning
from documents.inspecting.inspection import request_inspection, require_clean_scan
from documents.markup.copies import StampText, logo_as_png, write_copy
from documents.markup.shapes import Annotation, Shape
from documents.models import Version
from handover.models import Action, Comment, ReviewedCopy, Stamp, TransmittedFile
from handover.reports.register import cover_sheet
from handover.services.reviewing.comments import sent_comments, shown_author
from portal.errors import Refused
from portal.files.parsing import OverLimit, ParserFailed, _document_budget, _request_budget, run_parser
from portal.files.scratch import _scratch_folder
from portal.generic.display import format_value
from portal.progress import Progress
from portal.tasks import start_short_task, start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, TEAM, Role, Roles, Side

STAMP_EDITORS: Roles = ADMINS | {Role.REPRESENTATIVE}
_COLOURS = {"done": "#1a6b32", "warning": "#a35200", "error": "#c00000"}
# More than this may outlast a short task.
_SHORT_BYTES = 50 << 20


def configure_stamp(*, actor: Actor, wording: str, contractor_wording: str, logo: bytes | None = None) -> Stamp:
    """Set the stamps for actions from now on. `logo` is a picture, None to keep the logo, or empty to remove it."""
    actor.require(STAMP_EDITORS)
    try:
        picture = run_parser(gettext("The logo"), _request_budget(), logo_as_png, logo) if logo else ""
    except (ValueError, Refused) as error:
        raise ValidationError({"logo": str(error)}) from error
    with actor.writing(STAMP_EDITORS):
        old = Stamp.current()
        new = Stamp(project=actor.project, wording=wording, contractor_wording=contractor_wording)
        new.logo = old.logo if logo is None else picture
        changes = [("wording", old.wording, wording), ("contractor", old.contractor_wording, contractor_wording)]
        if new.logo != old.logo:
            changes.append(("logo", "", "replaced" if new.logo else "removed"))
        if all(before == after for _, before, after in changes):
            return old
        new.save()
        audit.log_changes(actor, "changed", new, changes)
    return new


def standing_copies() -> QuerySet[ReviewedCopy]:
    """The copies of actions that have not been voided. The others are kept, but nobody can open them."""
    return ReviewedCopy.objects.filter(action__voided_at=None)


def latest_copies(files: Iterable[TransmittedFile]) -> dict[int, ReviewedCopy]:
    """The copy from the latest action on each file, by the file's id."""
    copies = standing_copies().filter(action__file__in=files).select_related("action", "task").order_by("action")
    return {copy.action.file_id: copy for copy in copies if copy.action.file_id}


def _order_copies(actor: Actor, actions: Sequence[Action]) -> None:
    """Add a copy for each action on a file. The caller must hold the project's lock."""
    stamp = Stamp.objects.last() or Stamp.objects.create(project=actor.project)
    copies = []
    for action in actions:
        name = f"{PurePosixPath(str(action.file)).stem} (reviewed {action.transmittal}).pdf"
        copies.append(
            ReviewedCopy.objects.create(project=actor.project, action=action, stamp=stamp, filename=name, size=0)
        )
    _start_building(actor, copies)


def _start_building(actor: Actor, copies: Sequence[ReviewedCopy]) -> None:
    ids = [copy.pk for copy in copies]
    is_short = len(copies) <= 10 and sum(_file_of(copy).version.size for copy in copies) <= _SHORT_BYTES
    task = (start_short_task if is_short else start_task)(actor, build_copies, copy_ids=ids)
    ReviewedCopy.objects.filter(pk__in=ids).update(task=task)


def retry_copy(*, actor: Actor, copy_id: int) -> None:
    """Start again on a copy whose task failed or was cancelled."""
    with actor.despite_archive().writing(TEAM):
        copy = ReviewedCopy.objects.get(pk=copy_id)
        if not (copy.is_ready or (copy.task and copy.task.is_active)):
            _start_building(actor, [copy])


def build_copies(actor: Actor, progress: Progress, copy_ids: Sequence[int]) -> None:
    """A copy that cannot be made does not stop the others."""
    failures = []
    for number, copy in enumerate(standing_copies().filter(pk__in=copy_ids, sha256="")):
        progress(number / len(copy_ids), gettext("Making reviewed copies"))
        try:
            _build(copy)
        except Refused as error:
            failures.append(str(error))
    if failures:
        raise Refused(" ".join(failures))


def copies_for_package(
    released: Sequence[Version], with_history: bool, progress: Progress
) -> tuple[list[ReviewedCopy], list[ReviewedCopy]]:
    """The latest copy of each released file and, with the history, the other copies. Any that are missing are made."""
    rows = standing_copies().filter(action__transmittal__item__withdrawn_at=None)
    copies = list(rows.select_related("action__file__version").order_by("action"))
    by_version = {copy.action.file.version_id: copy for copy in copies if copy.action.file}
    released_ids = {version.pk for version in released}
    latest = [copy for version_id, copy in by_version.items() if version_id in released_ids]
    latest_ids = {copy.pk for copy in latest}
    earlier = [copy for copy in copies if with_history and copy.pk not in latest_ids]
    missing = [copy for copy in latest + earlier if not copy.is_ready]
    for number, copy in enumerate(missing):
        progress(number / len(missing), gettext("Making reviewed copies"))
        # The package lists a copy that cannot be made. It must not hold up the handover.
        with suppress(OverLimit, ParserFailed):
            _build(copy)
    return latest, earlier


def _file_of(copy: ReviewedCopy) -> TransmittedFile:
    return TransmittedFile.with_undone.select_related("version").get(actions=copy.action_id)


def _stamp_text(copy: ReviewedCopy) -> StampText:
    action = copy.action
    lines = (
        action.company,
        f"{action.by}, {format_value(timezone.localdate(action.at))}",
        gettext("Transmittal {transmittal}").format(transmittal=action.transmittal),
    )
    stamp, colour = copy.stamp, _COLOURS[action.tone]
    return StampText(action.name, tuple(filter(None, lines)), stamp.wording, stamp.logo, colour, action.by, action.at)


def _annotation(comment: Comment, author: str) -> Annotation:
    shape = Shape.from_json(comment.markup) if comment.markup else None
    number = comment.number if comment.action_id else None
    return Annotation(comment.page, shape, comment.text, author, comment.at, str(comment.pk), number)


def _sent_annotations(action: Action) -> list[Annotation]:
    """What had been sent when the action was taken. The owner's side speaks as one, so no reviewer is named."""
    comments = sent_comments().filter(file=action.file).exclude(action__gt=action.pk).select_related("action")
    return [_annotation(each, each.by if each.side != Side.OWNER else action.company or action.by) for each in comments]


@contextmanager
def _written(
    version: Version, annotations: Sequence[Annotation], stamp: StampText | None = None, cover: bytes = b""
) -> Iterator[tuple[Path, str]]:
    """Yield the path of the version with its annotations, and a warning or an empty string."""
    if scanning.is_pending(inspection := request_inspection(version)):
        scanning.scan(inspection, version.filename)
    require_clean_scan(version)
    name = version.filename
    with storage.readable_path(version.project, version.sha256, name) as source, _scratch_folder() as folder:
        target = folder / "copy.pdf"
        yield target, run_parser(name, _document_budget(), write_copy, source, name, target, annotations, stamp, cover)


def _build(copy: ReviewedCopy) -> None:
    action = copy.action
    cover = cover_sheet(action.transmittal, until=action)
    with (
        _written(_file_of(copy).version, _sent_annotations(action), _stamp_text(copy), cover) as (path, warning),
        path.open("rb") as content,
    ):
        blob = storage.store(copy.project, content, copy.filename)
    # If two workers made the copy at once, the first one's stays.
    ReviewedCopy.objects.filter(pk=copy.pk, sha256="").update(sha256=blob.sha256, size=blob.size, warning=warning)
    copy.refresh_from_db()


@contextmanager
def marked_up_pdf(actor: Actor, version: Version, comments: Iterable[Comment]) -> Iterator[Path]:
    """Yield the path of a working copy with these comments, for printing or for a desktop program. It has no stamp."""
    with _written(version, [_annotation(each, shown_author(actor, each)) for each in comments]) as (path, _):
        yield path
