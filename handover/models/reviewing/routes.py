"""Who reviews the submittals of a project, division or section."""

from django.db import models
from django.utils.translation import gettext

from portal.models import User, Walled


class ReviewRoute(Walled):
    """A template for reviews. A transmittal follows the route whose scope fits its section most closely."""

    scope = models.TextField(blank=True)
    """A section, a division, or blank for the whole project."""
    steps = models.JSONField(default=list)
    """In order. Each has `reviewers`, the ids of users who work in parallel, and `days`, the working days allowed."""
    delegate = models.ForeignKey(User, models.PROTECT, "+", null=True)
    """Who takes the official action for the owner's representative."""
    delegate_days = models.PositiveSmallIntegerField(null=True)
    """The working days that the delegate has. Without them, the action is due when the item's review is."""

    class Meta:
        ordering = ["scope"]
        constraints = [models.UniqueConstraint(fields=["project", "scope"], name="one_route_for_each_scope")]

    def __str__(self) -> str:
        return gettext("Review route for {scope}").format(scope=self.scope or gettext("the whole project"))
