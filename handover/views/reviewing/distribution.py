"""The contractor's pages for sending results to suppliers."""

from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, ngettext

from handover.forms.reviewing.distribution import DistributeForm, DistributionSettingsForm, RecipientsForm
from handover.models import DistributionSettings, RegisterItem
from handover.services.reviewing import distribution
from handover.services.reviewing.distribution_shares import DECIDED, item_results, resubmittal_due_date
from handover.services.submittals.register import current_items
from handover.views.submittals.items import _back_to_list, selected_items
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.forms import form_page
from portal.generic.lists import PAGE_SIZE
from portal.web.routes import ProjectRequest

_TEMPLATE = "handover/reviewing/distribute.html"


def _report(request: ProjectRequest, sent: distribution.Distributed, back: str) -> HttpResponse:
    if not sent.distributions:
        messages.info(request, gettext("There was nothing new to send."))
        return redirect(back)
    count = len({each.item_id for each in sent.distributions})
    people = list(dict.fromkeys(email for each in sent.distributions for email in each.emails))
    news = ngettext("The result was sent to {people}.", "{count:,} results were sent to {people}.", count)
    news = news.format(count=count, people=", ".join(people[:10]) + (", …" if people[10:] else ""))
    return show_upload_links(request, {} if settings.SENDS_EMAIL else sent.upload_links, back, news)


def send_at_once(request: ProjectRequest, pk: int) -> HttpResponse:
    """The item page's buttons, which send the result as that page describes it, or to nobody."""
    item = get_object_or_404(current_items(), pk=pk)
    try:
        step = forms.IntegerField().clean(request.POST.get("step"))
    except forms.ValidationError:
        raise Refused(gettext("Send the result from the item's page.")) from None
    if "keep" in request.POST:
        distribution.distribute_to(actor=request.actor, item_id=pk, step=step, recipients=[])
        messages.success(request, gettext("The result no longer waits on you. You can still send it."))
        return redirect(item)
    sent = distribution.distribute(actor=request.actor, item_ids=[pk], step=step)
    return _report(request, sent, item.get_absolute_url())


def choose_recipients(request: ProjectRequest, pk: int) -> HttpResponse:
    item: RegisterItem = get_object_or_404(current_items(), pk=pk)
    if not (results := item_results([item])):
        raise Refused(gettext("This item has no result to send yet."))
    result, back = results[0], item.get_absolute_url()

    def save(form: RecipientsForm) -> HttpResponse:
        values = {name: form.cleaned_data.get(name) for name in ("due_on", "include_whole")}
        values |= {name: form.cleaned_data[name] for name in ("step", "note")}
        sent = distribution.distribute_to(actor=request.actor, item_id=pk, recipients=form.recipients(), **values)  # type: ignore[arg-type]
        return _report(request, sent, back)

    context: dict[str, Any] = {"title": gettext("Send the result"), "kicker": str(item), "back": back}
    context["rows"] = [(result, share) for share in result.shares]
    return form_page(request, partial(RecipientsForm, result=result), save, template=_TEMPLATE, **context)


def distribute_selected(request: ProjectRequest) -> HttpResponse:
    selected, back = selected_items(request), _back_to_list(request)
    results = item_results(list(selected.filter(status__in=DECIDED).prefetch_related(None)))
    if not (ready := [result for result in results if result.to_send]):
        messages.info(
            request, gettext("None of these items has a new result for a supplier. Open an item to choose recipients.")
        )
        return redirect(back)
    rows = [(result, share) for result in ready for share in result.to_send]

    def save(form: DistributeForm) -> HttpResponse:
        ids = [result.item.pk for result in ready]
        return _report(request, distribution.distribute(actor=request.actor, item_ids=ids, **form.cleaned_data), back)

    return form_page(
        request,
        partial(DistributeForm, needs_date=any(share.needs_request for _, share in rows)),
        save,
        template=_TEMPLATE,
        title=ngettext("Send {count:,} result", "Send {count:,} results", len(ready)).format(count=len(ready)),
        lead=gettext("Each person gets one e-mail, about their own company's files only."),
        is_bulk=True,
        rows=rows[:PAGE_SIZE],
        more=len(rows[PAGE_SIZE:]),
        skipped=selected.count() - len(ready),
        back=back,
    )


def distribution_settings(request: ProjectRequest) -> HttpResponse:
    setting = DistributionSettings.current()
    sender = distribution.automatic_sender(setting)

    def save(form: DistributionSettingsForm) -> HttpResponse:
        distribution.configure_distribution(actor=request.actor, **form.cleaned_data)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    return form_page(
        request,
        DistributionSettingsForm,
        save,
        initial={"is_automatic": bool(sender), "resubmittal_days": setting.resubmittal_days},
        template="handover/reviewing/distribution_settings.html",
        title=gettext("Sending results to suppliers"),
        setting=setting,
        sender=sender,
        due=resubmittal_due_date(),
        sends_email=settings.SENDS_EMAIL,
    )
