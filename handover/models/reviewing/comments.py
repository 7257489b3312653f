"""Comments, markup and attachments. Each is private to its side until it is sent."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _, ngettext

from documents.models import StoredFile, Version
from handover.models.transmittals import Action, Recommendation, Transmittal, TransmittedFile
from portal.models import User, Walled

MARKUP_LABELS = {
    "box": _("Box"),
    "ellipse": _("Ellipse"),
    "cloud": _("Cloud"),
    "arrow": _("Arrow"),
    "pen": _("Pen"),
    "highlight": _("Highlight"),
    "text": _("Text"),
    "callout": _("Callout"),
    "note": _("Note"),
    "stamp": _("Stamp"),
    "picture": _("Picture"),
}


class Comment(Walled):
    """A comment on one page, a piece of markup, or both.

    On the owner's side an action sends it, without its author. On the contractor's side a transmittal does.
    """

    file = models.ForeignKey(TransmittedFile, models.PROTECT, "comments", null=True)
    draft_file = models.ForeignKey(Version, models.PROTECT, "+", null=True)
    """The file that the contractor marked up. `file` is null until that is transmitted."""
    page = models.PositiveIntegerField()
    text = models.TextField(blank=True)
    markup = models.JSONField(null=True)
    """A `documents.markup.shapes.Shape`."""
    source_name = models.TextField(blank=True)
    """The annotation's name in the uploaded PDF that it came from, so that a second upload does not repeat it."""
    by = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, "+", null=True)
    at = models.DateTimeField(default=timezone.now)
    action = models.ForeignKey(Action, models.PROTECT, "comments", null=True)
    transmittal = models.ForeignKey(Transmittal, models.PROTECT, "markup", null=True)
    withdrawn_at = models.DateTimeField(null=True)
    checked_by = models.TextField(blank=True)
    """Who found that the resubmittal answers the comment. Only the owner's side sees this."""
    is_left_out = models.BooleanField(default=False)
    """Whether an action keeps it back unless it is selected again."""
    number = models.PositiveIntegerField(null=True)
    """Its number among its file's comments, given by the action that sends it. Markup without words has none."""

    class Meta:
        ordering = ["file", "page", "pk"]
        constraints = [
            models.CheckConstraint(condition=~Q(file=None) | ~Q(draft_file=None), name="a_comment_has_a_file")
        ]

    def __str__(self) -> str:
        return gettext("Page {page}: {text}").format(page=self.page, text=self.summary)

    @property
    def is_sent(self) -> bool:
        return bool(self.action_id or self.transmittal_id)

    @property
    def goes_by_default(self) -> bool:
        return not self.is_left_out

    @property
    def summary(self) -> str:
        """The text or, for markup that has none, the kind of markup."""
        return self.text or str(MARKUP_LABELS[self.markup["kind"]] if self.markup else "")


@dataclass(frozen=True)
class CommentLine:
    """A line in a list of sent comments: one that has words, or all of a file's markup that has none."""

    comments: list[Comment]

    def __str__(self) -> str:
        if self.text:
            return f"{self.first.number}. {self.first}" if self.first.number else str(self.first)
        return f"{self.heading} {', '.join(map(str, self.pages))}"

    @property
    def first(self) -> Comment:
        return self.comments[0]

    @property
    def text(self) -> str:
        return self.first.text.strip()

    @property
    def pages(self) -> list[int]:
        return sorted({each.page for each in self.comments})

    @property
    def heading(self) -> str:
        """The words before the pages of markup that has no comment."""
        return ngettext("Markup without a comment on page", "Markup without a comment on pages", len(self.pages))


def comment_lines(comments: Iterable[Comment]) -> list[CommentLine]:
    """File by file: the comments in the order of their numbers, then one line for the markup that has no words."""
    by_file = defaultdict(list)
    for comment in comments:
        by_file[comment.file_id].append(comment)
    lines = []
    for on_file in by_file.values():
        on_file.sort(key=lambda each: (each.number or 0, each.page, each.pk))
        lines += [CommentLine([each]) for each in on_file if each.text.strip()]
        if wordless := [each for each in on_file if not each.text.strip()]:
            lines.append(CommentLine(wordless))
    return lines


class Attachment(StoredFile, Walled):
    """A file from the owner's side, such as a sketch or a PDF that was marked up in another program."""

    transmittal = models.ForeignKey(Transmittal, models.PROTECT, "attachments")
    file = models.ForeignKey(TransmittedFile, models.PROTECT, "attachments", null=True)
    """The file that it is about, or null for the whole submittal."""
    recommendation = models.ForeignKey(Recommendation, models.PROTECT, "attachments", null=True)
    action = models.ForeignKey(Action, models.PROTECT, "attachments", null=True)
    """The action that sent it."""
    is_merged = models.BooleanField(default=False)
    """Whether all its annotations have joined the file's markup, so that it need not be sent."""
    is_left_out = models.BooleanField(null=True)
    """Whether an action keeps it back. It is null until someone chooses."""
    cleaned_sha256 = models.CharField(max_length=64, blank=True, editable=False)
    """The copy of a PDF that other sides get, which names no author and has none of the portal's markup."""
    cleaned_size = models.BigIntegerField(default=0, editable=False)
    cleaning_failed = models.BooleanField(default=False)
    by = models.TextField()
    author = models.ForeignKey(User, models.PROTECT, "+", null=True)
    at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.filename

    @property
    def goes_by_default(self) -> bool:
        """Whether an action sends it unless it is left out. A recommendation's file would show who recommended what."""
        if self.is_left_out is not None:
            return not self.is_left_out
        return not (self.is_merged or self.recommendation_id)

    @property
    def is_pdf(self) -> bool:
        return self.filename.lower().endswith(".pdf")

    @property
    def is_supplied(self) -> bool:
        # The cleaned copy is made from a file that has passed the virus scan.
        return self.sha256 != self.cleaned_sha256

    @property
    def outgoing(self) -> "Attachment":
        """The attachment with the cleaned copy, if there is one, as its file. Do not save it."""
        outgoing = copy(self)
        if self.cleaned_sha256:
            outgoing.sha256, outgoing.size = self.cleaned_sha256, self.cleaned_size
        return outgoing

    @property
    def sending_note(self) -> str:
        """What the other side will get, for the person who decides whether to send it."""
        if self.cleaning_failed:
            return gettext("It could not be cleaned. Its file name and contents go as they are, with any names in it.")
        if self.is_pdf:
            return gettext(
                "Author details and the portal's markup are removed. Its file name and other contents go as they "
                "are, including flattened markup and another program's comments, even if you leave them out here."
            )
        return gettext("Its file name and contents go as they are, with any names in it.")
