"""Comments, markup and attachments. Each is private to its side until it is sent."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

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
    def summary(self) -> str:
        """The text or, for markup that has none, the kind of markup."""
        return self.text or str(MARKUP_LABELS[self.markup["kind"]] if self.markup else "")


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
        return not (self.is_merged or self.recommendation_id)
