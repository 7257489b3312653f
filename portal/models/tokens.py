from django.db import models
from django.utils import timezone

from portal.models.accounts import User
from portal.models.projects import ProjectModel


class Token(ProjectModel):
    """Lets a program act as one person in one project, with the roles that they have at the time."""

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
