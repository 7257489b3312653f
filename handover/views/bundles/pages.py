"""The list of bundles, and a bundle's page, where its items are recommended or acted on together."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header, urlencode
from django.utils.text import slugify
from django.utils.translation import gettext, ngettext

from handover.forms.bundles.reviewing import _BundleVerdictForm
from handover.models import Bundle, Review, SubmittalStatus
from handover.reports.register import bundle_cover_sheet
from handover.services.bundles.contents import SEARCHED, _Row, _rows, bundles_with_counts
from handover.services.bundles.refusals import ItemsRefused
from handover.services.bundles.reviewing import act_on_bundle, recommend_on_bundle
from handover.services.submittals.rights import CONTRACTORS, REPRESENTATIVES
from handover.services.submittals.transitions import STEPS
from handover.views.bundles.leading import _next_bundle
from portal.errors import Refused
from portal.generic.display import DisplayValue
from portal.generic.forms import add_service_error
from portal.generic.lists import Listing, list_page
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def _standing(bundle: Any) -> list[DisplayValue]:
    resubmitted = bundle.item_count - bundle.in_review - bundle.to_resubmit - bundle.closed - bundle.recalled
    counts = [
        (gettext("{count} in review"), bundle.in_review, "plain"),
        (gettext("{count} to be resubmitted"), bundle.to_resubmit, "warning"),
        (gettext("{count} closed"), bundle.closed, "done"),
        (gettext("{count} transmitted again"), resubmitted, "plain"),
        (gettext("{count} recalled"), bundle.recalled, "plain"),
    ]
    return [DisplayValue(text.format(count=count), tone=tone) for text, count, tone in counts if count]


def bundle_list(request: ProjectRequest) -> HttpResponse:
    listing = Listing(
        ("number", "title", "item_count", "sent_at", "standing"),
        search=SEARCHED,
        cells={"standing": _standing},
    )
    return list_page(
        request,
        listing,
        bundles_with_counts().order_by("-pk"),
        title=gettext("Bundles"),
        empty=gettext(
            "No bundle has been sent yet. The contractor selects items in the register and presses Transmit."
        ),
    )


def bundle_page(request: ProjectRequest, pk: int, posted: str = "") -> HttpResponse:
    actor, bundle = request.actor, get_object_or_404(bundles_with_counts(), pk=pk)
    if posted == "act" and not actor.has(REPRESENTATIVES):
        _require_delegation(actor, bundle)
    rows = _rows(actor, bundle)
    form = _BundleVerdictForm(request.POST if posted else None, rows, actor.user.pk if actor.user else None, posted)
    if form.is_valid():
        try:
            return _save(request, bundle, form, posted)
        except ItemsRefused as error:
            form.show_refusal(error)
        except (Refused, ValidationError) as error:
            add_service_error(form, error)
    row_forms = {each.item.pk: each for each in form.rows}
    context = {
        "title": bundle.title or gettext("Bundle {bundle}").format(bundle=bundle),
        "kicker": gettext("Bundle {bundle}").format(bundle=bundle),
        "bundle": bundle,
        "standing": _standing(bundle),
        "first": rows[0].transmittal if rows else None,
        "rows": [(row, row_forms.get(row.item.pk)) for row in rows],
        "form": form,
        "buttons": [(STEPS[name].label, bundle.url(name)) for name in form.steps],
        "start": next((each.row.transmittal for each in form.rows if each["include"].value()), None),
        "next_bundle": None if any(each["include"].value() for each in form.rows) else _next_bundle(actor, bundle),
        "revisions": Bundle.objects.filter(series=bundle.series, sequence=bundle.sequence).exclude(pk=pk),
        "steps": _contractor_steps(bundle, rows) if actor.has(CONTRACTORS) else [],
    }
    return render(request, "handover/bundles/bundle.html", context)


def _require_delegation(actor: Actor, bundle: Bundle) -> None:
    if not Review.objects.filter(transmittal__bundle=bundle, reviewer=actor.user, may_act=True).exists():
        raise PermissionDenied(gettext("The official action on this bundle has not been delegated to you."))


def _save(request: ProjectRequest, bundle: Bundle, form: _BundleVerdictForm, step: str) -> HttpResponse:
    count = len(verdicts := form.verdicts())
    if step == "act":
        act_on_bundle(actor=request.actor, bundle_id=bundle.pk, verdicts=verdicts)
        news = ngettext("The action on {count} item is recorded.", "The actions on {count} items are recorded.", count)
    else:
        recommend_on_bundle(actor=request.actor, bundle_id=bundle.pk, verdicts=verdicts)
        news = ngettext(
            "Your recommendation on {count} item is saved.", "Your recommendations on {count} items are saved.", count
        )
    messages.success(request, news.format(count=count))
    return redirect(bundle)


def _contractor_steps(bundle: Bundle, rows: Sequence[_Row]) -> list[tuple[str, str]]:
    """The label and URL of each thing that the contractor can do with the bundle now."""
    current = [row for row in rows if row.is_current]
    groups = [
        (
            gettext("Send results to suppliers ({count})"),
            "items_distribute",
            [row for row in current if getattr(row.item, "is_undistributed", False)],
        ),
        (
            gettext("Resubmit the returned items ({count})"),
            "items_transmit",
            [row for row in current if row.item.status == SubmittalStatus.RESUBMIT],
        ),
        (
            gettext("Transmit the recalled items again ({count})"),
            "items_transmit",
            [row for row in rows if row.transmittal.recalled_at and not row.later],
        ),
    ]
    steps = [
        (label.format(count=len(each)), f"{project_url(name)}?{urlencode([('items', row.item.pk) for row in each])}")
        for label, name, each in groups
        if each
    ]
    if current and all("recall" in row.steps for row in rows if not row.transmittal.recalled_at):
        steps.append((gettext("Recall the bundle"), bundle.url("recall")))
    return steps


def download_cover_sheet(request: ProjectRequest, pk: int) -> HttpResponse:
    bundle = get_object_or_404(Bundle, pk=pk)
    disposition = content_disposition_header(False, f"bundle-{slugify(str(bundle).replace('.', '-'))}.pdf")
    return HttpResponse(
        bundle_cover_sheet(bundle), "application/pdf", headers={"Content-Disposition": disposition or ""}
    )
