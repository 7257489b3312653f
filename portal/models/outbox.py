"""The outbox for e-mail."""

from django.db import models
from django.utils import timezone


class Mail(models.Model):
    """A message that no mail server has accepted yet. It may contain a link's token, so it is deleted once sent."""

    to = models.TextField()
    subject = models.TextField()
    body = models.TextField()
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.subject
