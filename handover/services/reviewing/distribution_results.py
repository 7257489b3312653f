"""A distributed result as its company sees it: only its own files, and only as they stood when it was sent."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Max, Prefetch, Q, QuerySet

from documents import storage
from documents.models import StoredFile
from handover.models import Action, Attachment, Comment, Distribution, ReviewedCopy, SupplierCopy
from handover.models.reviewing.comments import CommentLine, comment_lines
from handover.services.reviewing.attachments import outgoing_attachment
from handover.services.reviewing.copies import _file_of, _sent_annotations, _stamp_text, _written
from handover.services.reviewing.distribution_shares import overall_action
from handover.services.submittals.rights import ASSIGNEES
from portal.tenancy.actors import Actor


@dataclass(frozen=True)
class ReceivedFile:
    filename: str
    action: Action
    """Show `notes` in place of its note, which may be about other companies' files."""
    notes: list[str]
    comments: list[Comment]
    attachments: list[Attachment]
    copy: ReviewedCopy | None
    """Serve it through `copy_for`."""

    @property
    def lines(self) -> list[CommentLine]:
        return comment_lines(self.comments)


@dataclass(frozen=True)
class ReceivedResult:
    distribution: Distribution
    files: list[ReceivedFile]

    @property
    def outcome(self) -> Action:
        return overall_action(file.action for file in self.files)


def company_distributions(actor: Actor) -> QuerySet[Distribution]:
    """Every result that was sent to the actor's company, unless one of its actions has been voided."""
    if not (actor.company and actor.has(ASSIGNEES)):
        return Distribution.objects.none()
    rows = Distribution.objects.filter(company=actor.company).exclude(actions__voided_at__isnull=False)
    return rows.select_related("item")


def latest_distributions(actor: Actor) -> QuerySet[Distribution]:
    """The latest result of each item that was sent to the actor's company, newest first."""
    rows = company_distributions(actor)
    return rows.filter(pk__in=rows.order_by().values("item").annotate(last=Max("pk")).values("last")).order_by("-pk")


def received_results(distributions: Iterable[Distribution]) -> list[ReceivedResult]:
    """What each distribution shows to its company. It makes no query per distribution."""
    distributions = list(distributions)
    actions = Action.objects.select_related("file__version", "reviewed_copy").prefetch_related("file__actions")
    loaded = Distribution.objects.filter(pk__in=[each.pk for each in distributions]).only("pk")
    actions_of = {each.pk: list(each.actions.all()) for each in loaded.prefetch_related(Prefetch("actions", actions))}
    everything = [action for each in actions_of.values() for action in each]
    file_ids = {action.file_id for action in everything}
    comments = list(Comment.objects.filter(file__in=file_ids, action__isnull=False).order_by("page", "pk"))
    on_whole = Q(file=None, action__in={action.whole_id or action.pk for action in everything})
    attachments = list(Attachment.objects.filter(Q(file__in=file_ids) | on_whole, action__isnull=False))

    def received(action: Action, includes_whole: bool) -> ReceivedFile:
        def was_sent(row: Comment | Attachment) -> bool:
            if row.file_id is None:
                return includes_whole and row.action_id in (action.pk, action.whole_id)
            return row.file_id == action.file_id and (row.action_id or 0) <= action.pk

        return ReceivedFile(
            str(action.file),
            action,
            _notes(action, includes_whole),
            [each for each in comments if was_sent(each)],
            [each for each in attachments if was_sent(each)],
            getattr(action, "reviewed_copy", None),
        )

    return [
        ReceivedResult(each, [received(action, each.includes_whole) for action in actions_of[each.pk]])
        for each in distributions
    ]


def _notes(action: Action, includes_whole: bool) -> list[str]:
    """An action on the whole that confirms the file's own action does not replace that action's note."""
    if not (action.whole_id and action.file):
        return [action.note] if action.note else []
    own = [each for each in action.file.actions.all() if not each.whole_id and each.pk < action.pk][-1:]
    notes = [each.note for each in own if each.must_resubmit == action.must_resubmit]
    return list(dict.fromkeys(filter(None, [*notes, action.note if includes_whole else ""])))


def copy_for(distribution: Distribution, copy_id: int) -> StoredFile:
    """The company's reviewed copy, which must be ready. One without the cover sheet is made when it is first opened."""
    copy = ReviewedCopy.objects.exclude(sha256="").get(pk=copy_id, action__in=distribution.actions.all())
    if distribution.includes_cover:
        return copy
    if made := SupplierCopy.objects.filter(copy=copy).first():
        return made
    with (
        _written(_file_of(copy).version, _sent_annotations(copy.action), _stamp_text(copy)) as (path, _),
        path.open("rb") as content,
    ):
        blob = storage.store(copy.project, content, copy.filename)
    values = {"filename": copy.filename, "sha256": blob.sha256, "size": blob.size}
    return SupplierCopy.objects.get_or_create(project=copy.project, copy=copy, defaults=values)[0]


def attachment_for(distribution: Distribution, attachment_id: int) -> Attachment:
    (result,) = received_results([distribution])
    shown = [each.pk for file in result.files for each in file.attachments]
    return outgoing_attachment(Attachment.objects.filter(pk__in=shown).get(pk=attachment_id))
