"""What the owner's side sent back on each file. Nothing here names a reviewer or holds anything unsent."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext

from handover.models import Action, Attachment, Comment, ReviewedCopy, TransmittedFile
from handover.models.reviewing.comments import CommentLine, comment_lines
from handover.services.reviewing.copies import latest_copies

_MOST_IN_MAIL = 50


@dataclass(frozen=True)
class FileResult:
    file: TransmittedFile
    action: Action
    """The latest action on the file."""
    comments: list[Comment]
    attachments: list[Attachment]
    copy: ReviewedCopy | None
    """None for an action that was taken before the portal made reviewed copies."""

    @property
    def lines(self) -> list[CommentLine]:
        return comment_lines(self.comments)

    @property
    def notes(self) -> list[str]:
        """The note of each action on the file, since an action on the whole does not repeat the file's own."""
        return list(dict.fromkeys(each.note for each in self.file.actions.all() if each.note))


def file_results(files: Sequence[TransmittedFile]) -> list[FileResult]:
    """The result for each of the files that has an action. An attachment on the whole submittal is with each."""
    acted_on = [(file, file.action) for file in files]
    comments = list(Comment.objects.filter(file__in=files, action__isnull=False).order_by("page", "pk"))
    on_whole = Q(file=None, action__in=[action.whole_id or action.pk for _, action in acted_on if action])
    attachments = list(Attachment.objects.filter(Q(file__in=files) | on_whole, action__isnull=False))
    copies = latest_copies(files)
    return [
        FileResult(
            file,
            action,
            [each for each in comments if each.file_id == file.pk],
            [
                each
                for each in attachments
                if each.file_id == file.pk or (not each.file_id and each.action_id in (action.pk, action.whole_id))
            ],
            copies.get(file.pk),
        )
        for file, action in acted_on
        if action
    ]


def comments_as_text(files: Sequence[TransmittedFile]) -> str:
    """The comments and attachments that were sent on these files, for an e-mail."""
    results = file_results(files)
    lines = [f"- {result.file}: {line}" for result in results for line in result.lines]
    if len(lines) > _MOST_IN_MAIL:
        lines[_MOST_IN_MAIL:] = ["- " + gettext("and {count} more").format(count=len(lines) - _MOST_IN_MAIL)]
    names = dict.fromkeys(each.filename for result in results for each in result.attachments)
    attached = [gettext("Attachments, in the portal: {names}").format(names=", ".join(names))] if names else []
    return "\n".join([gettext("Comments:"), *lines, *attached] if lines else attached)
