"""Personal API tokens."""

from django.db import models
from django.utils import timezone

from portal.models.accounts import User
from portal.models.projects import ProjectModel


class Token(ProjectModel):
    """Lets a program act as one user in one project, with that user's current roles."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=100)
    token_hash = models.CharField(max_length=64, unique=True)
    may_write = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name
