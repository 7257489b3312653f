"""Actions on the whole register, or on many items at once."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext, ngettext

from handover.exchange.register.terms import APPROVALS
from handover.forms.submittals.bulk import AssignForm, ConcurrenceForm, DatesForm, SeenAtField
from handover.models import ProductType, Register, RegisterItem
from handover.models.schema import current_records
from handover.services.submittals import assignments, register, schedule
from handover.services.submittals.release import current_files
from handover.views.submittals.items import schedule_flags, selected_items
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.choice_fields import RowField
from portal.generic.forms import form_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_SHOWN_ITEMS = 200


def _bulk_page(request: ProjectRequest, items: list[RegisterItem], *args: Any, **context: Any) -> HttpResponse:
    if not items:
        raise Refused(gettext("Select at least one item in the list first."))
    return form_page(
        request,
        *args,
        template="handover/submittals/bulk.html",
        items=items[:_SHOWN_ITEMS],
        count=len(items),
        back=_back_url(items),
        **context,
    )


def _back_url(items: list[RegisterItem], page: str = "registeritem_list") -> str:
    return items[0].get_absolute_url() if len(items) == 1 else project_url(page)


def set_dates(request: ProjectRequest) -> HttpResponse:
    items = selected_items(request)
    # For a single item the form shows the current dates, and emptying a field clears that value.
    current_dates = items[0].schedule if len(items) == 1 else None
    initial = {name: getattr(current_dates, name) for name in DatesForm.base_fields} if current_dates else None

    def save(form: DatesForm) -> HttpResponse:
        values = {name: form.cleaned_data[name] for name in form.changed_data}
        changed, locked = schedule.set_dates(actor=request.actor, item_ids=[item.pk for item in items], values=values)
        messages.success(
            request,
            ngettext("The dates of {count:,} item changed.", "The dates of {count:,} items changed.", changed).format(
                count=changed
            ),
        )
        if locked:
            messages.warning(
                request,
                ngettext(
                    "{count:,} transmitted item stayed locked.", "{count:,} transmitted items stayed locked.", locked
                ).format(count=locked),
            )
        return redirect(_back_url(items, "schedule_list"))

    lead = "" if current_dates else gettext("A field that you leave blank stays as it is.")
    return _bulk_page(request, items, DatesForm, save, title=gettext("Set dates"), lead=lead, initial=initial)


def concur(request: ProjectRequest) -> HttpResponse:
    items, calendar = selected_items(request), Register.current()

    def save(form: ConcurrenceForm) -> HttpResponse:
        count = schedule.record_concurrence(actor=request.actor, item_ids=[i.pk for i in items], **form.cleaned_data)
        messages.success(
            request,
            ngettext(
                "Your decision is recorded for {count:,} item.", "Your decision is recorded for {count:,} items.", count
            ).format(count=count),
        )
        return redirect(_back_url(items, "schedule_list"))

    flags = [(item, found) for item in items if (found := schedule_flags(calendar, item))]
    return _bulk_page(
        request,
        items,
        ConcurrenceForm,
        save,
        title=gettext("Concur with the dates"),
        submit=gettext("Record"),
        flagged=flags,
    )


def assign(request: ProjectRequest) -> HttpResponse:
    items = selected_items(request)

    def save(form: AssignForm) -> HttpResponse:
        values = form.cleaned_data
        links = assignments.assign(
            actor=request.actor,
            item_ids=[item.pk for item in items],
            emails=[*values.get("members", []), *values["emails"]],
            company=values["company"],
            note=values["note"],
        )
        return show_upload_links(request, links, _back_url(items), gettext("The request was sent."))

    initial = {"note": _resubmittal_notes(items[0])} if len(items) == 1 else None
    return _bulk_page(
        request, items, AssignForm, save, initial=initial, title=gettext("Assign"), submit=gettext("Send the request")
    )


def _resubmittal_notes(item: RegisterItem) -> str:
    """Return the notes on files to resubmit. Suppliers cannot see official actions, so the contractor relays them."""
    actions = [file.action for file in current_files(item) if file.needs_resubmittal]
    return "\n".join(dict.fromkeys(action.note for action in actions if action and action.note))


def accept(request: ProjectRequest) -> HttpResponse:
    try:
        seen = SeenAtField().clean(request.POST.get("seen"))
    except forms.ValidationError:
        raise Refused(gettext("Accept the register from its own page.")) from None
    register.accept_register(actor=request.actor, seen=seen)
    messages.success(request, gettext("The register is accepted."))
    return redirect(project_url("registeritem_list"))


def generate(request: ProjectRequest) -> HttpResponse:
    types = current_records(request.actor, ProductType)

    class GenerateForm(forms.Form):
        product_types = RowField(
            [types],
            many=True,
            required=False,
            help_text=gettext("Leave it blank for every type."),
            label=gettext("Product types"),
        )
        wanted = forms.MultipleChoiceField(
            label=gettext("Items for each"),
            choices=[(name, name[0].upper() + name[1:]) for name in register.STANDARD_ITEMS],
            initial=list(register.STANDARD_ITEMS),
            widget=forms.CheckboxSelectMultiple,
        )
        approval_by = forms.ChoiceField(choices=[(name, name) for name in APPROVALS], label=gettext("Approval by"))

    def save(form: forms.Form) -> HttpResponse:
        values: dict[str, Any] = form.cleaned_data | {"product_types": form.cleaned_data["product_types"] or types}
        count = len(register.generate_items(actor=request.actor, **values))
        messages.success(
            request, ngettext("{count:,} item added.", "{count:,} items added.", count).format(count=count)
        )
        return redirect(project_url("registeritem_list"))

    lead = gettext("Items that a type already has are not added again.")
    back = project_url("registeritem_list")
    return form_page(
        request,
        GenerateForm,
        save,
        title=gettext("Generate submittals"),
        lead=lead,
        submit=gettext("Generate"),
        back=back,
    )
