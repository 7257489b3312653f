"""Sending results to suppliers, and reading the results that one's company has received."""

from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from rest_framework import serializers

from documents.downloads import download
from handover.api.submittal_serializers import (
    Note,
    StepSerializer,
    SubmittalFilter,
    SubmittalIdsSerializer,
    UploadLinksSerializer,
    date_field,
)
from handover.models import Distribution, DistributionSettings
from handover.services.reviewing import distribution
from handover.services.reviewing.distribution_results import (
    attachment_for,
    company_distributions,
    copy_for,
    received_results,
)
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from portal.api.fields import (
    computed_field,
    make_serializer,
    read_only_bool,
    read_only_datetime,
    read_only_int,
    read_only_json,
    read_only_text,
    text,
)
from portal.api.routes import Operation, api_route
from portal.tenancy.actors import Actor

_Result = make_serializer(
    "Result",
    id=read_only_int(),
    submittal=read_only_int("item_id"),
    title=read_only_text("item.name"),
    note=read_only_text(),
    due_on=read_only_text(kind=serializers.DateField),
    at=read_only_datetime(),
)
_Distribution = make_serializer(
    "Distribution",
    _Result,
    company=read_only_text(),
    emails=read_only_json(),
    by=read_only_text(),
    is_automatic=read_only_bool(),
)
_Distributed = make_serializer("Distributed", UploadLinksSerializer, distributions=_Distribution(many=True))
_NamedFile = make_serializer("ResultDownload", id=read_only_int(), filename=read_only_text())
_ResultFile = make_serializer(
    "ResultFile",
    filename=read_only_text(),
    action=read_only_text("action.name"),
    may_proceed=read_only_bool("action.may_proceed"),
    must_resubmit=read_only_bool("action.must_resubmit"),
    notes=read_only_json(),
    comments=make_serializer(
        "ResultComment", number=read_only_int(), page=read_only_int(), text=read_only_text("summary")
    )(many=True),
    attachments=_NamedFile(many=True),
    copy=make_serializer("ResultCopy", _NamedFile, is_ready=read_only_bool())(allow_null=True),
)
_ResultDetail = make_serializer(
    "ResultDetail",
    _Result,
    files=computed_field(lambda _, row: received_results([row])[0].files, _ResultFile(many=True)),
)
_Sending = make_serializer(
    "ResultSending", Note, due_on=date_field(required=False, help_text="When a resubmittal is due: a working day.")
)
_Recipient = make_serializer("Recipient", email=serializers.EmailField(max_length=254), company=text(200))
_Setting = make_serializer(
    "DistributionSetting",
    is_automatic=serializers.BooleanField(),
    resubmittal_days=serializers.IntegerField(min_value=1, max_value=365),
    set_by=read_only_text(),
)


def _distribute_one(actor: Actor, pk: int, recipients: list[dict[str, str]], **values: Any) -> distribution.Distributed:
    chosen = [distribution.Recipient(**each) for each in recipients]
    return distribution.distribute_to(actor=actor, item_id=current_items().get(pk=pk).pk, recipients=chosen, **values)


def _distributions(actor: Actor, **of: int) -> QuerySet[Distribution]:
    return Distribution.objects.filter(**of).select_related("item", "company")


def _setting(actor: Actor) -> dict[str, Any]:
    setting = DistributionSettings.current()
    sender = distribution.automatic_sender(setting)
    return {"is_automatic": bool(sender), "resubmittal_days": setting.resubmittal_days, "set_by": sender}


def _configure(actor: Actor, **values: Any) -> dict[str, Any]:
    distribution.configure_distribution(actor=actor, **values)
    return _setting(actor)


def _copy(request: Any, pk: int, copy_id: int) -> HttpResponseBase:
    return download(request, copy_for(company_distributions(request.actor).get(pk=pk), copy_id))


def _attachment(request: Any, pk: int, attachment_id: int) -> HttpResponseBase:
    return download(request, attachment_for(company_distributions(request.actor).get(pk=pk), attachment_id))


urlpatterns = [
    api_route(
        "register/distribute/",
        "items_distribute",
        post=Operation(
            distribution.distribute,
            CONTRACTORS,
            "Send results to the suppliers who have not had them",
            _Distributed,
            make_serializer("Distributing", SubmittalIdsSerializer, _Sending),
        ),
    ),
    api_route(
        "submittals/<int:pk>/distribute/",
        "registeritem_distribute",
        post=Operation(
            _distribute_one,
            CONTRACTORS,
            "Send a result to chosen people",
            _Distributed,
            make_serializer(
                "DistributingTo",
                StepSerializer,
                _Sending,
                recipients=serializers.ListField(child=_Recipient(), max_length=50),
                include_whole=serializers.BooleanField(
                    default=None, allow_null=True, help_text="Include the note and attachments on the whole submittal."
                ),
            ),
        ),
    ),
    api_route(
        "distributions/",
        "distribution_list",
        get=Operation(_distributions, CONTRACTORS, "List distributions", _Distribution, SubmittalFilter, paged=True),
    ),
    api_route(
        "distributions/setting/",
        "distribution_settings",
        get=Operation(_setting, CONTRACTORS, "Read the standing setting", _Setting),
        post=Operation(_configure, CONTRACTORS, "Change the standing setting", _Setting, _Setting),
    ),
    api_route(
        "results/",
        "result_list",
        get=Operation(
            lambda actor, **of: company_distributions(actor).filter(**of),
            ASSIGNEES,
            "List the results sent to your company",
            _Result,
            SubmittalFilter,
            paged=True,
        ),
    ),
    api_route(
        "results/<int:pk>/",
        "result_detail",
        get=Operation(
            lambda actor, pk: company_distributions(actor).get(pk=pk), ASSIGNEES, "Read a result", _ResultDetail
        ),
    ),
    api_route(
        "results/<int:pk>/copies/<int:copy_id>/",
        "result_download",
        get=Operation(_copy, ASSIGNEES, "Download a result's reviewed copy", is_raw=True),
    ),
    api_route(
        "results/<int:pk>/attachments/<int:attachment_id>/",
        "result_attachment",
        get=Operation(_attachment, ASSIGNEES, "Download a result's attachment", is_raw=True),
    ),
]
