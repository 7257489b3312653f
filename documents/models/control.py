"""Document control: a project's conventions, and the record of downloads."""

from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy as _

from documents.models.versions import Version
from portal.generic.display import DisplayValue
from portal.models import ProjectModel, Walled


def usual_codes() -> list[dict[str, Any]]:
    codes = [
        ("S1", "For coordination", "shared"),
        ("S2", "For information", "shared"),
        ("S3", "For review and comment", "shared"),
        ("S4", "For stage approval", "shared"),
        ("A1", "Authorised and accepted", "published"),
        ("B1", "Accepted with comments", "published"),
        ("CR", "As-constructed record", "published"),
    ]
    return [{"code": code, "title": title, "state": state} for code, title, state in codes]


class Conventions(ProjectModel):
    codes = models.JSONField(_("suitability codes"), default=usual_codes)
    shared_label = models.CharField(_("first shared revision"), max_length=20, default="P01")
    published_label = models.CharField(_("first published revision"), max_length=20, default="C01")
    pattern = models.TextField(_("naming pattern"), blank=True)
    fields = models.JSONField(_("naming pattern codes"), default=dict)
    """The allowed codes for each field of the pattern. A field that is not listed accepts any code."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project"], name="one_set_of_conventions")]

    def __str__(self) -> str:
        return gettext("Document control")

    @classmethod
    def current(cls) -> "Conventions":
        """The project's conventions, or an unsaved instance with the defaults if none were set."""
        return cls.objects.first() or cls()


class Download(Walled):
    """The record of one download. If `side` is blank, the whole team can see it."""

    at = models.DateTimeField(_("time"), default=timezone.now)
    who = models.TextField(_("who"))
    filename = models.TextField(_("file"))
    content_hash = models.CharField(max_length=64)
    version = models.ForeignKey(Version, models.PROTECT, "downloads", null=True, verbose_name=_("version"))

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["content_hash", "at"])]

    def __str__(self) -> str:
        return self.filename

    def show_version(self) -> list[DisplayValue]:
        return [DisplayValue(self.version.edition, self.version.document.get_absolute_url())] if self.version else []
