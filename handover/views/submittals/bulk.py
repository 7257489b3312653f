"""Actions on the whole register, or on many items at once."""

from functools import cache
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext, ngettext

from handover.exchange.register.terms import APPROVALS
from handover.forms.submittals.bulk import AssignForm, ConcurrenceForm, DatesForm, SeenAtField
from handover.forms.tracking.suppliers import _default_assignees
from handover.models import ProductType, Register, RegisterItem, Schedule
from handover.models.schema import current_records
from handover.services.submittals import assignments, register, schedule
from handover.services.submittals.release import current_files
from handover.views.submittals.items import _back_to_list, schedule_flags, selected_items
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.choice_fields import RowField
from portal.generic.forms import form_page
from portal.generic.lists import PAGE_SIZE
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_SHOWN_FLAGS = 10


class _Selection:
    """The items that a bulk action applies to. There may be thousands, so only the first few are loaded."""

    def __init__(self, request: ProjectRequest) -> None:
        self.request, self.rows = request, selected_items(request)
        self.ids = list(self.rows.values_list("pk", flat=True))
        if not self.ids:
            raise Refused(gettext("Select at least one item in the list first."))
        self.first = list(RegisterItem.objects.filter(pk__in=self.ids[:PAGE_SIZE]).prefetch_related("schedules"))
        self.only = self.first[0] if len(self.ids) == 1 else None

    def back_url(self, page: str = "registeritem_list") -> str:
        return _back_to_list(self.request, self.only.get_absolute_url() if self.only else project_url(page))


def _bulk_page(request: ProjectRequest, items: _Selection, *args: Any, **context: Any) -> HttpResponse:
    return form_page(
        request,
        *args,
        template="handover/submittals/bulk.html",
        items=items.first,
        count=len(items.ids),
        back=items.back_url(),
        **context,
    )


def set_dates(request: ProjectRequest) -> HttpResponse:
    items = _Selection(request)
    # For a single item the form shows the current dates, and emptying a field clears that value.
    current_dates = items.only.schedule if items.only else None
    initial = {name: getattr(current_dates, name) for name in DatesForm.base_fields} if current_dates else None

    def save(form: DatesForm) -> HttpResponse:
        values = {name: form.cleaned_data[name] for name in form.changed_data}
        changed, locked = schedule.set_dates(actor=request.actor, item_ids=items.ids, values=values)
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
        return redirect(items.back_url("schedule_list"))

    lead = "" if current_dates else gettext("A field that you leave blank stays as it is.")
    return _bulk_page(request, items, DatesForm, save, title=gettext("Set dates"), lead=lead, initial=initial)


def concur(request: ProjectRequest) -> HttpResponse:
    items = _Selection(request)

    def save(form: ConcurrenceForm) -> HttpResponse:
        count = schedule.record_concurrence(actor=request.actor, item_ids=items.ids, **form.cleaned_data)
        messages.success(
            request,
            ngettext(
                "Your decision is recorded for {count:,} item.", "Your decision is recorded for {count:,} items.", count
            ).format(count=count),
        )
        return redirect(items.back_url("schedule_list"))

    return _bulk_page(
        request,
        items,
        ConcurrenceForm,
        save,
        title=gettext("Concur with the dates"),
        submit=gettext("Record"),
        **_flagged(items.rows),
    )


def _flagged(items: QuerySet[RegisterItem]) -> dict[str, Any]:
    """Return how many of the items have dates that are flagged, and the first few of them with their flags."""
    calendar = Register.current()
    warnings = cache(calendar.calendar.date_warnings)
    schedules = Schedule.objects.filter(item__in=items.values("pk"), withdrawn_at=None).order_by("item")
    ids = [
        pk for pk, *dates in schedules.values_list("item", "submit_by", "approve_by", "needed_on") if warnings(*dates)
    ]
    first = RegisterItem.objects.filter(pk__in=ids[:_SHOWN_FLAGS]).prefetch_related("schedules")
    return {"flagged": [(item, schedule_flags(calendar, item)) for item in first], "flagged_count": len(ids)}


def assign(request: ProjectRequest) -> HttpResponse:
    items = _Selection(request)

    def save(form: AssignForm) -> HttpResponse:
        values = form.cleaned_data
        links = assignments.assign(
            actor=request.actor,
            item_ids=items.ids,
            emails=[*values.get("members", []), *values["emails"]],
            company=values["company"],
            note=values["note"],
        )
        return show_upload_links(request, links, items.back_url(), gettext("The request was sent."))

    initial = _default_assignees(request.actor, items.rows.values_list("section", flat=True))
    initial |= {"note": _resubmittal_notes(items.only)} if items.only else {}
    return _bulk_page(
        request, items, AssignForm, save, initial=initial, title=gettext("Assign"), submit=gettext("Send the request")
    )


def _resubmittal_notes(item: RegisterItem) -> str:
    """Return the notes on files to resubmit. A supplier has not seen them unless the result was distributed."""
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
