"""The audit log's entries."""

from django.apps import apps
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal.generic.display import DisplayValue
from portal.models.accounts import User
from portal.models.projects import Walled


class LogEntry(Walled):
    """One action in a project. If `side` is blank, everyone who may read the subject can see the entry."""

    at = models.DateTimeField(_("time"), default=timezone.now)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    who = models.TextField(_("who"))
    action = models.CharField(_("action"), max_length=60)
    """Namespaced, as in `component.changed`."""
    subject_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+")
    subject_id = models.BigIntegerField()
    subject = GenericForeignKey("subject_type", "subject_id")
    label = models.TextField(_("record"))
    changes = models.JSONField(_("changes"), default=list)
    """A list of [field, old, new], all as text."""

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = _("log entries")
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.label}: {self.verb}"

    @property
    def verb(self) -> str:
        return self.action.partition(".")[2].replace("_", " ")

    @staticmethod
    def name_action(action: str) -> str:
        """The label of a stored action value, for the list's filter."""
        model, _dot, verb = action.partition(".")
        kinds = (each._meta.verbose_name for each in apps.get_models() if each._meta.model_name == model)
        return f"{next(kinds, model)} {verb.replace('_', ' ')}".capitalize()

    def show_action(self) -> list[DisplayValue]:
        return [DisplayValue(self.name_action(self.action))]

    def show_changes(self) -> list[DisplayValue]:
        return [
            DisplayValue(f"{name}: {old} → {new}" if old else f"{name}: {new}")
            for name, old, new in self.changes
            if old or new
        ]
