"""Classification systems and pick lists, either site-wide or belonging to one project."""

from typing import Any, ClassVar

from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _
from django_scopes import ScopeError, get_scope

from handover.exchange.core.classification_codes import entry_text
from portal.models import Project, ProjectModel


class SiteOrProjectManager(models.Manager[Any]):
    """Finds site-wide rows and those of the project in scope, and raises if no project is in scope."""

    path = "project"

    def get_queryset(self) -> QuerySet[Any]:
        scope, rows = get_scope(), super().get_queryset()
        if not scope.get("_enabled", True):
            return rows
        if "project" not in scope:
            # Raise only when the query runs, since the admin's start-up checks build one with no project in scope.
            return _Unscoped(self.model, using=self._db)
        projects = scope["project"] if isinstance(scope["project"], list) else [scope["project"]]
        return rows.filter(Q(**{self.path: None}) | Q(**{f"{self.path}__in": projects}))


class _Unscoped(QuerySet[Any]):
    def _refuse(self, *args: Any, **kwargs: Any) -> Any:
        raise ScopeError("A project must be in scope for this query.")

    _fetch_all = iterator = count = exists = aggregate = update = delete = _refuse


class EntryManager(SiteOrProjectManager):
    path = "system__project"


class Classification(models.Model):
    name = models.CharField(max_length=200)
    edition = models.CharField(max_length=100, blank=True)
    project = models.ForeignKey(
        Project,
        models.PROTECT,
        "+",
        null=True,
        blank=True,
        help_text=_("Leave blank to make it available to every project."),
    )
    pick_list = models.CharField(max_length=40, blank=True, editable=False)
    """For a COBie pick list, its name in COBie. A project's own list overrides the site-wide list of that name."""

    objects: ClassVar[SiteOrProjectManager] = SiteOrProjectManager()

    class Meta:
        ordering = ["pick_list", "name", "edition"]
        verbose_name = _("classification or pick list")
        verbose_name_plural = _("classifications and pick lists")

    def __str__(self) -> str:
        return f"{self.name} {self.edition}".strip()


class ClassificationEntry(models.Model):
    system = models.ForeignKey(Classification, models.PROTECT, "entries", verbose_name=_("list"))
    code = models.TextField(blank=True, help_text=_("Leave blank for an entry in a pick list."))
    title = models.TextField(blank=True)
    key = models.CharField(max_length=300, editable=False)
    """The text that the entry is matched by: its normalised code or, in a pick list, its normalised title."""
    parent = models.ForeignKey("self", models.PROTECT, "children", null=True, editable=False)
    is_retired = models.BooleanField(
        _("retired"),
        default=False,
        help_text=_("A retired entry is no longer offered. Records that already use it keep it."),
    )
    job_sheet = models.CharField(_("sheet in the 2007 workbook"), max_length=20, blank=True)

    objects: ClassVar[EntryManager] = EntryManager()

    class Meta:
        ordering = ["pk"]
        verbose_name = _("list entry")
        verbose_name_plural = _("list entries")
        constraints = [models.UniqueConstraint(fields=["system", "key"], name="one_entry_a_code")]

    def __str__(self) -> str:
        return entry_text(self.code, self.title)


class ClassificationChoice(ProjectModel):
    """The classification system that a project uses for one of COBie's category lists."""

    purpose = models.CharField(max_length=40)
    system = models.ForeignKey(Classification, models.PROTECT, "+")
    prefix = models.CharField(max_length=40, blank=True)
    """For a system that holds several tables: the code prefix of the table to use."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "purpose"], name="one_system_a_purpose")]

    def __str__(self) -> str:
        return f"{self.system} {self.prefix}".strip()
