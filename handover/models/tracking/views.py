"""A person's own ways of looking at the register."""

from django.db import models

from portal.models import ProjectModel, User


class SavedView(ProjectModel):
    """The filters, order, grouping and columns of the register, under a name."""

    user = models.ForeignKey(User, models.PROTECT, "+")
    name = models.TextField(blank=True)
    """Blank for the columns that the person sees unless a view or the URL says otherwise."""
    query = models.TextField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["project", "user", "name"], name="saved_views_differ")]

    def __str__(self) -> str:
        return self.name
