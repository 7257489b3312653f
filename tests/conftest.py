import os
from contextlib import ExitStack

import hypothesis
import pytest
from django.conf import settings as django_settings
from hypothesis.internal.conjecture import providers

from portal.conf.configuration import storage_config
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support import servers
from tests.support.portal import new_project

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(hypothesis.HealthCheck)
)
hypothesis.settings.load_profile("seeded")
# Hypothesis also draws on the constants of whatever modules are loaded, and so on the tests' order.
providers._get_local_constants = lambda: providers._local_constants


def pytest_collection_modifyitems(items):
    """The long groups first, so that no worker starts one when the other is nearly done."""
    items.sort(key=lambda item: not item.get_closest_marker("xdist_group"))


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with ExitStack() as stack:
        if os.environ.get("TEST_DATABASE") == "postgresql":
            django_settings.DATABASES["default"]["PORT"] = stack.enter_context(servers.postgresql()).port
        yield


@pytest.fixture(scope="session")
def s3_endpoint():
    with servers.s3_server("vault") as server:
        yield server.url


@pytest.fixture
def s3(settings, s3_endpoint):
    settings.STORAGES = settings.STORAGES | {"default": storage_config("vault", s3_endpoint, settings.DATA_DIR)}


@pytest.fixture(params=["disk", "s3"])
def store(request):
    """Runs the test on both kinds of storage."""
    if request.param == "s3":
        request.getfixturevalue("s3")
    return request.param


@pytest.fixture
def project(db):
    """A project, in scope for the test's own queries."""
    project = new_project("depot")
    with in_project(project):
        yield project


@pytest.fixture
def operator(project):
    return Actor.as_operator(project)
