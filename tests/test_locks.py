"""Two writers at once, each with a connection of its own."""

import pytest
from django.core.exceptions import ValidationError

from documents.models import Version
from handover.models import Component, Floor
from handover.services.records.editing import save_record
from tests.support.files import small_building
from tests.support.portal import bring_in, upload
from tests.support.threads import at_once

pytestmark = [pytest.mark.database, pytest.mark.django_db(transaction=True)]


def test_two_imports_of_one_file_make_its_records_once(operator):
    outcomes = at_once(lambda: bring_in(operator, small_building()))
    assert sorted(outcome.counts["Component"].created for outcome in outcomes) == [0, 2]
    assert Component.objects.count() == 2


def test_two_people_cannot_both_take_a_name(operator):
    results = at_once(lambda: save_record(actor=operator, model=Floor, values={"name": "Roof"}))
    assert {type(result) for result in results} == {Floor, ValidationError}


def test_versions_published_at_once_get_numbers_of_their_own(operator):
    document = upload(operator, publish=True).document
    at_once(lambda: upload(operator, document=document, publish=True), times=3)
    assert sorted(Version.objects.values_list("number", "state"))[-2:] == [(3, "archived"), (4, "published")]
