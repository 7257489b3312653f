"""A list's page and its API route offer the same filters, and find the same rows with them."""

import pytest
from django.db.models import Q
from django.test import RequestFactory
from django.urls import NoReverseMatch

from documents.models import Document
from handover.api.urls import urlpatterns
from handover.models import Component, Gap, Installation
from handover.registry import PAGES
from portal.api.fields import make_serializer
from portal.generic.choice_fields import RowField, choice_value
from portal.generic.filters import FlagFilter, TextFilter, filter_by_query, query_fields
from portal.generic.lists import Listing, apply_filters
from portal.tenancy.scoping import in_project
from tests.support.api import Api
from tests.support.portal import client_of, url
from tests.support.world import World

pytestmark = pytest.mark.django_db

# The schedule page lists register items, with their dates.
ROUTE_OF = {"schedule_list": "registeritem_list"}
# The API calls a gap's company `owed_by`, whichever side asks.
PARAMETER_OF = {("gap_list", "supplier"): "owed_by"}
QUERY_OF = {
    route.name.removeprefix("api_"): route.callback.cls.input_serializers["get"]
    for route in urlpatterns
    if route.name.endswith("_list")
}


@pytest.fixture
def world():
    world = World("ours")
    with in_project(world.project):
        Component.objects.filter(pk=world.rows["component"].pk).update(tags="fire, roof")
        Document.objects.filter(pk=world.rows["document"].pk).update(tags="fire, roof")
        Installation.objects.filter(pk=world.rows["installation"].pk).update(has_deviation=True, needs_certificate=True)
        yield world


def list_pages(client, project):
    """(name, context) for each list that has both an API route and a shared list page."""
    for name in QUERY_OF:
        try:
            context = client.get(url(project, name)).context
        except NoReverseMatch:
            continue
        if context and "table" in context:
            yield name, context


def ids_on(context):
    """The ids of the listed rows. The API gives no id for a gap, so its name and message stand in."""
    return {(row.name, row.message) if isinstance(row, Gap) else row.pk for row in context["table"].data.data}


def ids_from(api, path, **query):
    page = api.answer(api.client.get(api.address(path), query | {"limit": 1000}), 200)
    assert page["next"] is None
    return {row.get("id") or (row["name"], row["message"]) for row in page["results"]}


def trials(context, name, field):
    """Values for a filter, as (the page's value, the API's value, the kind of row that it refers to)."""
    rows = list(context["table"].data.data)
    if name == "q":
        words = [word for row in rows[:1] for word in str(getattr(row, context["table"].listing.search[0])).split()]
        return [(text, text, "") for text in (" ".join(words[:2]).upper(), "no-such-word")]
    if isinstance(field, RowField):
        values = [getattr(row, name) for row in rows[:20]]
        used = [each for value in values if value for each in (value.all() if hasattr(value, "all") else [value])]
        targets = used[:1] or [row for among in field.querysets.values() for row in among[:1]][:1]
        return [(choice_value(row), row.pk, row._meta.model_name) for row in targets]
    if hasattr(field.widget, "choices"):
        options = [value for value, _ in field.widget.choices if value]
        # The log works some values out only for the rows that it shows.
        used = [value for value in options if any(value in getattr(row, name, value) for row in rows)]
        return [(value, value, "") for value in used[:1] or ["no-such-value"]]
    if typed := {"date": "2026-01-01", "number": "0", "text": "-1"}.get(field.widget.input_type):
        return [(typed, typed, "")]
    return [("on", "true", "")]


@pytest.mark.parametrize("role", ["admin", "owner"])
def test_the_api_offers_each_filter_of_a_page_and_finds_the_same_rows(world, role):
    actor, walked, narrowed = world.actors[role], set(), set()
    client, api = client_of(actor), Api(actor)
    for name, context in list_pages(client, world.project):
        walked.add(name)
        route, listed = ROUTE_OF.get(name, name), ids_on(context)
        path, offered = url(world.project, f"api_{route}"), QUERY_OF[route]().fields
        for key, field in context["form"].fields.items():
            parameter = PARAMETER_OF.get((name, key), key)
            assert parameter in offered, (name, key)
            for on_page, in_api, kind in trials(context, key, field):
                query = {parameter: in_api} | ({f"{key}_kind": kind} if f"{key}_kind" in offered else {})
                shown = ids_on(client.get(url(world.project, name), {key: on_page}).context)
                found = ids_from(api, path, **query)
                # The documents page leaves archived documents to a tab of their own.
                assert shown == (found & listed if name == "document_list" else found), (name, key, on_page)
                if shown and shown < listed:
                    narrowed.add(key)
    records = {f"{kind}_list" for kind, pages in PAGES.items() if actor.has(pages.readers)}
    assert walked >= records | {"document_list", "gap_list"}
    assert narrowed >= {"q", "category", "tags", "has_deviation", "product_type", "spaces", "subject", "key"}


def test_the_api_also_takes_blank_text_false_and_half_a_generic_reference(world):
    api, attributes = Api(world.actors["admin"]), PAGES["attribute"].model.objects
    first = attributes.earliest("pk")
    attributes.filter(pk=first.pk).update(category="")
    for path, query, expected in [
        ("attributes/", {"category": ""}, attributes.filter(category="")),
        ("attributes/", {"subject": first.subject_id}, attributes.filter(subject_id=first.subject_id)),
        ("attributes/", {"subject_kind": first.subject_type.model}, attributes.filter(subject_type=first.subject_type)),
        ("installations/", {"has_deviation": "false"}, Installation.objects.filter(has_deviation=False)),
        ("assets/", {"tags": "FIRE"}, [world.rows["component"]]),
        ("assets/", {"tags": "", "q": ""}, Component.objects.all()),
    ]:
        assert ids_from(api, path, **query) == {row.pk for row in expected} != set(), query
    assert "register_items" in api.get("manuals/", 400, register_items=1)["fields_at_fault"]


def test_only_the_contractor_finds_gaps_by_their_supplier(world):
    contractor, owner = Api(world.actors["contractor"]), Api(world.actors["owner"])
    # Making a token is a change, after which the gaps are worked out again.
    owner.get("readiness/")
    gap = Gap.objects.first()
    Gap.objects.filter(pk=gap.pk).update(supplier="Private Pumps")
    assert ids_from(contractor, "readiness/gaps/", owed_by="Private Pumps") == {(gap.name, gap.message)}
    assert ids_from(owner, "readiness/gaps/", owed_by="Private Pumps") == set()
    assert "supplier" in owner.get("readiness/gaps/", 400, supplier="Private Pumps")["fields_at_fault"]


def test_a_filter_may_carry_its_own_condition_or_read_a_computed_column(world):
    rows = PAGES["component"].rows(world.actors["admin"])
    serial = rows.exclude(serial_number=None).exclude(serial_number="").first().serial_number
    tagged = FlagFilter("tags", where=lambda wanted: ~Q(tags="") if wanted else Q(tags=""))
    listing = Listing(("name",), filters=(tagged, TextFilter("serial_number")))
    filters = listing.filters_for(Component)
    for query, expected in [
        ({"tags": "true"}, rows.exclude(tags="")),
        ({"serial_number": serial}, rows.filter(serial_number=serial)),
    ]:
        given = make_serializer("Query", **query_fields(filters))(data=query)
        assert given.is_valid()
        _, on_page = apply_filters(RequestFactory().get("/", query), listing, rows, None)
        assert set(on_page) == set(filter_by_query(filters, rows, given.validated_data)) == set(expected)
        assert 0 < len(on_page) < len(rows)
