"""Bundles: transmitting, reviewing and recalling several items together, and one file for several requests."""

from collections.abc import Callable
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from django.urls import URLPattern
from rest_framework import serializers

from handover.api.submittal_serializers import EnclosureSerializer, Note, Product, StepSerializer
from handover.api.submittals import _step_route, _without_blanks
from handover.models import Bundle, Transmittal
from handover.reports.register import bundle_cover_sheet
from handover.services.bundles.contents import SEARCHED, bundles_with_counts
from handover.services.bundles.recalling import recall_bundle
from handover.services.bundles.reviewing import ItemVerdict, act_on_bundle, recommend_on_bundle
from handover.services.bundles.sending import MAX_ITEMS, BundleEntry, transmit_bundle
from handover.services.bundles.shared_files import share_draft_files
from handover.services.submittals.rights import ASSIGNEES
from handover.services.submittals.transitions import STEPS
from handover.services.submittals.transmit import Enclosure
from portal.api.fields import (
    StrictSerializer,
    flag,
    make_serializer,
    read_only_datetime,
    read_only_int,
    read_only_text,
    row_id,
    row_ids,
    text,
)
from portal.api.routes import Operation, api_route
from portal.generic.filters import SearchFilter
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM


def _items(child: type[StrictSerializer]) -> serializers.ListField:
    return serializers.ListField(child=child(), min_length=1, max_length=MAX_ITEMS)


_Member = make_serializer(
    "BundleItem",
    transmittal=read_only_int("pk"),
    submittal=read_only_int("item_id"),
    title=read_only_text("item.name"),
    status=read_only_text("item.status"),
    step=read_only_int("item.step"),
    recalled_at=read_only_datetime(),
)
_Bundle = make_serializer(
    "Bundle",
    id=read_only_int(),
    number=read_only_text("__str__"),
    **{name: read_only_text() for name in ("title", "note")},
    sent_at=read_only_datetime(),
    **{name: read_only_int() for name in ("revision", "in_review", "to_resubmit", "closed", "recalled")},
    items=_Member(many=True, source="members"),
)
_Entry = make_serializer(
    "BundleEntry",
    StepSerializer,
    Note,
    submittal=row_id(source="item_id"),
    files=serializers.ListField(
        child=EnclosureSerializer(),
        max_length=200,
        help_text="Files in accepted or sent-in drafts, of this item or of another.",
    ),
    drafts=row_ids(source="draft_ids", required=False, help_text="Other sent-in drafts of this item to accept."),
    given_up=row_ids(source="drop_ids", required=False),
    has_deviation=flag(),
    sample=text(),
    product=Product(required=False),
)
_Recommendation = make_serializer(
    "ItemRecommendation", Note, submittal=row_id(source="item_id"), name=text(200, required=True), has_deviation=flag()
)
_Action = make_serializer(
    "ItemAction",
    _Recommendation,
    StepSerializer,
    comments=row_ids(source="comment_ids", required=False),
    attachments=row_ids(source="attachment_ids", required=False),
    overrides_files=flag(help_text="Let an approval of the whole replace a file's own rejection."),
)


def _bundles(actor: Actor, q: str = "") -> QuerySet[Bundle]:
    members = Prefetch("transmittals", Transmittal.with_undone.select_related("item"), "members")
    return SearchFilter("q", SEARCHED).apply(bundles_with_counts(), q).prefetch_related(members)


def _bundle(actor: Actor, pk: int) -> Bundle:
    return _bundles(actor).get(pk=pk)


def _entry(files: list[dict[str, int]], product: dict[str, Any] | None = None, **values: Any) -> BundleEntry:
    return BundleEntry(enclosures=[Enclosure(**each) for each in files], product=_without_blanks(product), **values)


def _transmit(actor: Actor, items: list[dict[str, Any]], **values: Any) -> dict[str, Any]:
    made = transmit_bundle(actor=actor, entries=[_entry(**each) for each in items], **values)
    return {"bundles": _bundles(actor).filter(pk__in=[bundle.pk for bundle in made]).order_by("pk")}


def _bundle_step(name: str, service: Callable[..., Any], summary: str, takes: type[StrictSerializer]) -> URLPattern:
    def work(actor: Actor, pk: int, **values: Any) -> Bundle:
        if "items" in values:
            values["verdicts"] = [ItemVerdict(**each) for each in values.pop("items")]
        service(actor=actor, bundle_id=Bundle.objects.get(pk=pk).pk, **values)
        return _bundle(actor, pk)

    operation = Operation(work, STEPS[name].route_roles, summary, _Bundle, takes)
    return api_route(f"bundles/<int:pk>/{name}/", f"bundle_{name}", post=operation)


def _cover_sheet(request: Any, pk: int) -> HttpResponse:
    return HttpResponse(bundle_cover_sheet(Bundle.objects.get(pk=pk)), "application/pdf")


urlpatterns: list[URLPattern] = [
    _step_route(
        "register/transmit/",
        "items_transmit",
        _transmit,
        STEPS["transmit"].roles,
        "Accept the drafts of several submittals, and transmit them together",
        make_serializer("BundleSending", Note, items=_items(_Entry), title=text(200), is_certified=flag()),
        make_serializer("SentBundles", bundles=_Bundle(many=True)),
    ),
    api_route(
        "bundles/",
        "bundle_list",
        get=Operation(_bundles, TEAM, "List bundles", _Bundle, make_serializer("BundleQuery", q=text(200)), paged=True),
    ),
    api_route("bundles/<int:pk>/", "bundle_detail", get=Operation(_bundle, TEAM, "Read a bundle", _Bundle)),
    api_route(
        "bundles/<int:pk>/cover/",
        "bundle_cover",
        get=Operation(_cover_sheet, TEAM, "Download a bundle's cover sheet", is_raw=True),
    ),
    _bundle_step(
        "recommend",
        recommend_on_bundle,
        "Recommend an action on items of a bundle",
        make_serializer("BundleRecommendation", items=_items(_Recommendation)),
    ),
    _bundle_step(
        "act",
        act_on_bundle,
        "Take the official action on items of a bundle",
        make_serializer("BundleAction", items=_items(_Action)),
    ),
    _bundle_step("recall", recall_bundle, "Recall a whole bundle", make_serializer("BundleRecall", reason=text())),
    _step_route(
        "requests/<int:pk>/share/",
        "request_share",
        share_draft_files,
        ASSIGNEES,
        "Add files of your draft to your drafts for other requests",
        make_serializer(
            "SharedFiles",
            requests=row_ids(source="other_ids", allow_empty=False),
            versions=row_ids(source="version_ids", required=False, help_text="By default, all of the draft's files."),
        ),
    ),
]
