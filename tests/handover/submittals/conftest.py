import pytest
from django.db import transaction

from tests.support.submittals import Team


@pytest.fixture
def team(project):
    return Team(project)


@pytest.fixture
def mail(monkeypatch, mailoutbox):
    """Returns the messages since it was last called, by the first part of each address."""
    # A test's transaction never commits.
    monkeypatch.setattr(transaction, "on_commit", lambda function, **options: function())

    def since():
        found = [(message.to[0].partition("@")[0], f"{message.subject}\n{message.body}") for message in mailoutbox]
        mailoutbox.clear()
        assert len(dict(found)) == len(found), "Someone got two messages"
        return dict(found)

    return since
