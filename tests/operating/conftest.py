import pytest
from django.db import transaction

from portal.models import User
from tests.support.world import World


@pytest.fixture(scope="module")
def _worlds(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield World("ours"), World("theirs")
        transaction.set_rollback(True)


@pytest.fixture
def worlds(_worlds, db):
    """Two full projects. A test's changes to their rows are rolled back, but not those to their files."""
    return _worlds


@pytest.fixture
def root(db):
    return User.objects.create_superuser("root@example.com", name="The Root")
