"""Which items the log's URL asks for, and how they are grouped."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.db.models import F, Q, QuerySet
from django.db.models.lookups import In
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from handover.forms.records.choices import choices_for
from handover.forms.tracking.filters import _log_listing
from handover.models import RegisterItem
from handover.registry import PAGES
from handover.services.submittals import work_queues
from handover.services.submittals.register import current_items
from handover.services.tracking.columns import _EXPRESSIONS
from handover.services.tracking.divisions import _division
from portal.generic.choice_fields import is_row_id
from portal.generic.lists import apply_filters
from portal.tenancy.actors import Actor
from portal.web.routes import ProjectRequest


@dataclass(frozen=True)
class _Grouping:
    label: StrOrPromise
    blank: StrOrPromise
    """The heading of the items that have no value."""
    key: Callable[[Actor], Any]


_GROUPINGS = {
    "division": _Grouping(_("By division"), _("No division"), lambda actor: _division()),
    "section": _Grouping(_("By section"), _("No section"), lambda actor: F("section")),
    "ball_in_court": _Grouping(_("By ball in court"), _("Waiting on nobody"), _EXPRESSIONS["ball_in_court"]),
    "responsible": _Grouping(_("By responsible company"), _("No company"), _EXPRESSIONS["responsible"]),
}


def _in_tab(items: QuerySet[RegisterItem], actor: Actor, tab: work_queues.WorkQueue) -> QuerySet[RegisterItem]:
    return items.alias(due=_EXPRESSIONS["due"](actor)).filter(tab.items)


def _filtered(request: ProjectRequest) -> tuple[forms.Form, QuerySet[RegisterItem]]:
    """The filter form, and the items that match it and the tab."""
    actor = request.actor
    items = PAGES["registeritem"].rows(actor, withdrawn="withdrawn" in request.GET)
    if show := request.GET.get("show"):
        tab = work_queues.preset_filters(actor).get(show)
        items = _in_tab(items, actor, tab) if tab else items.none()
    return apply_filters(request, _log_listing(actor), items, partial(choices_for, actor))


def _selected(request: ProjectRequest) -> QuerySet[RegisterItem]:
    """The selected rows. A selected group, like Select all, takes in the matching rows on other pages too."""
    if "all" in request.GET:
        return _filtered(request)[1]
    chosen = Q(pk__in=[pk for pk in request.GET.getlist("items") if is_row_id(pk)])
    keys = [key for key in request.GET.getlist("groups") if "\0" not in key]
    if keys and (grouping := _GROUPINGS.get(request.GET.get("group", ""))):
        chosen |= Q(pk__in=_filtered(request)[1].filter(In(grouping.key(request.actor), keys)).values("pk"))
    return current_items().filter(chosen)
