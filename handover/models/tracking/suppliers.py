"""Whom the contractor asks for the submittals of a section."""

from django.db import models
from django.utils.translation import gettext

from portal.models import Walled


class DefaultSupplier(Walled):
    """`company` is the supplier. It is private to the contractor's side."""

    scope = models.TextField()
    """A section or a division."""
    emails = models.JSONField(default=list)

    class Meta:
        ordering = ["scope"]
        constraints = [models.UniqueConstraint(fields=["project", "scope"], name="one_supplier_for_each_scope")]

    def __str__(self) -> str:
        return gettext("Default supplier for {scope}").format(scope=self.scope)
