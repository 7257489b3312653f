"""Calls made from our own OpenAPI schema, well formed and not, with a fixed seed."""

import os

import hypothesis
import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from handover.registry import PAGES
from portal.models import User
from portal.services.projects import save_membership
from portal.services.tokens import create_token
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.world import World

EXAMPLES = int(os.environ.get("API_EXAMPLES", "2"))
ROWS = {pages.path: kind for kind, pages in PAGES.items()} | {"batches": "batch"}


@pytest.fixture
def one_connection():
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_the_schema_is_valid_and_complete(client, db):
    validate_schema(client.get("/api/v1/schema/").json())
    assert not GENERATOR_STATS


@pytest.mark.django_db
def test_no_call_gives_a_server_error(one_connection):
    world, user = World("ours"), User.objects.create_superuser("operator@example.com")
    with in_project(world.project):
        save_membership(world.project, user, world.actors["supplier"].company, ["supplier"])
    token = create_token(actor=Actor.for_user(user, world.project), name="Trial", days=1, may_write=True)
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    statuses = []

    def try_out(operation):
        word = operation.path.split("/")[5]
        row = world.rows.get(ROWS.get(word) or word.replace("-", "").removesuffix("s"))
        modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

        @hypothesis.settings(max_examples=EXAMPLES, phases=[hypothesis.Phase.generate])
        @hypothesis.given(hypothesis.strategies.one_of(modes))
        def call(case):
            case.path_parameters = {"id": 1, "number": 1} | case.path_parameters | {"slug": "ours"}
            case.path_parameters["id"] = row.pk if row else 1
            with transaction.atomic():
                response = case.call(headers={"Authorization": f"Bearer {token}"})
                transaction.set_rollback(True)
            statuses.append(response.status_code)
            case.validate_response(response, checks=[not_a_server_error, response_schema_conformance])

        call()

    for each in schema.get_all_operations():
        try_out(each.ok())
    assert {200, 201, 400, 409} <= set(statuses)
    assert sum(status < 300 for status in statuses) > len(statuses) / 4
