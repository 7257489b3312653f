from django.db import models
from django.utils import timezone


class Mail(models.Model):
    """A message that no mail server has taken yet. It may hold a link's token, so it is deleted once it is sent."""

    to = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.subject
