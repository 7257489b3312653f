"""Actions on the whole register, or on many items at once."""

import re
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.core.validators import validate_email
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy, ngettext

from handover.exchange.register.terms import APPROVALS
from handover.models import Assignment, ProductType, Register, RegisterItem
from handover.schema import current
from handover.services.notices import members_with
from handover.services.submittals import assignments, register, rights, schedule
from handover.services.submittals.release import current_files
from handover.views.submittals.items import chosen_items, flags_of
from handover.views.submittals.links import show_links
from portal.errors import Refused
from portal.generic.choosing import RowField
from portal.generic.forms import SuggestingInput, day_field, form_page, note_field
from portal.routes import ProjectRequest
from portal.scoping import project_url

_SHOWN_ITEMS = 200


class SeenField(forms.DateTimeField):
    """The time at which the page was rendered. A service refuses the form if the data has changed since."""

    widget = forms.HiddenInput

    def prepare_value(self, value: Any) -> Any:
        return value.isoformat() if isinstance(value, datetime) else value


class DatesForm(forms.Form):
    needed_on = day_field(gettext_lazy("Needed on site"))
    lead_days = forms.FloatField(
        label=gettext_lazy("Lead time (days)"),
        required=False,
        min_value=0,
        max_value=3650,
        help_text=gettext_lazy(
            "From approval to delivery. Used with the date needed on site to calculate the two dates below."
        ),
    )
    review_days = forms.FloatField(
        label=gettext_lazy("Review time (working days)"), required=False, min_value=0, max_value=365
    )
    approve_by = day_field(gettext_lazy("Approve by"))
    submit_by = day_field(gettext_lazy("Submit by"))
    activity = forms.CharField(max_length=200, required=False, label=gettext_lazy("Activity"))


class ConcurrenceForm(forms.Form):
    concurs = forms.TypedChoiceField(
        label=gettext_lazy("Your decision"),
        choices=[("yes", gettext_lazy("I concur")), ("no", gettext_lazy("I do not concur"))],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
        initial="yes",
    )
    note = note_field(help_text=gettext_lazy("Required if you do not concur."))
    seen = SeenField(initial=timezone.now)


class AssignForm(forms.Form):
    members = forms.MultipleChoiceField(
        required=False, widget=forms.CheckboxSelectMultiple, label=gettext_lazy("Members")
    )
    emails = forms.CharField(
        label=gettext_lazy("E-mail addresses"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy("For people with no account, separated by commas. Each gets an upload link."),
    )
    company = forms.CharField(
        label=gettext_lazy("Their company"),
        required=False,
        max_length=200,
        help_text=gettext_lazy("A link shows all of that company's requests."),
    )
    note = note_field(gettext_lazy("What you need"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        people = [(m.user.email, f"{m.user} ({m.company})") for m in members_with(*rights.ASSIGNEES)]
        self.fields["members"].choices = people  # type: ignore[attr-defined]
        guests = Assignment.objects.filter(user=None).order_by()
        self.fields["emails"].widget = SuggestingInput(guests.values_list("email", flat=True).distinct())
        self.fields["company"].widget = SuggestingInput(guests.values_list("company__name", flat=True).distinct())
        if not people:
            del self.fields["members"]

    def clean_emails(self) -> list[str]:
        # An e-mail address pasted from a mail program has the form: Name <address>.
        entries = re.split(r"[,;\n]", self.cleaned_data["emails"])
        emails = [e for entry in entries for e in re.findall(r"<(.+?)>", entry) or entry.split()]
        for email in emails:
            try:
                validate_email(email if len(email) <= 254 else "")
            except forms.ValidationError:
                raise forms.ValidationError(
                    gettext("“{email}” is not an e-mail address.").format(email=email)
                ) from None
        return emails

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data.get("members") or self.cleaned_data.get("emails")):
            raise forms.ValidationError(gettext("Select a member or enter at least one e-mail address."))


def _bulk_page(request: ProjectRequest, items: list[RegisterItem], *args: Any, **context: Any) -> HttpResponse:
    if not items:
        raise Refused(gettext("Select at least one item in the list first."))
    return form_page(
        request,
        *args,
        template="submittals/bulk.html",
        items=items[:_SHOWN_ITEMS],
        count=len(items),
        back=_back_url(items),
        **context,
    )


def _back_url(items: list[RegisterItem], page: str = "registeritem_list") -> str:
    return items[0].get_absolute_url() if len(items) == 1 else project_url(page)


def set_dates(request: ProjectRequest) -> HttpResponse:
    items = chosen_items(request)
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
    items, calendar = chosen_items(request), Register.current()

    def save(form: ConcurrenceForm) -> HttpResponse:
        count = schedule.decide_on_dates(actor=request.actor, item_ids=[i.pk for i in items], **form.cleaned_data)
        messages.success(
            request,
            ngettext(
                "Your decision is recorded for {count:,} item.", "Your decision is recorded for {count:,} items.", count
            ).format(count=count),
        )
        return redirect(_back_url(items, "schedule_list"))

    flags = [(item, found) for item in items if (found := flags_of(calendar, item))]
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
    items = chosen_items(request)

    def save(form: AssignForm) -> HttpResponse:
        values = form.cleaned_data
        links = assignments.assign(
            actor=request.actor,
            item_ids=[item.pk for item in items],
            emails=[*values.get("members", []), *values["emails"]],
            company=values["company"],
            note=values["note"],
        )
        return show_links(request, links, _back_url(items), gettext("The request was sent."))

    initial = {"note": _resubmittal_notes(items[0])} if len(items) == 1 else None
    return _bulk_page(
        request, items, AssignForm, save, initial=initial, title=gettext("Assign"), submit=gettext("Send the request")
    )


def _resubmittal_notes(item: RegisterItem) -> str:
    """Return the notes on files to resubmit. Suppliers cannot see official actions, so the contractor relays them."""
    actions = [file.action for file in current_files(item) if file.is_owed]
    return "\n".join(dict.fromkeys(action.note for action in actions if action and action.note))


def accept(request: ProjectRequest) -> HttpResponse:
    try:
        seen = SeenField().clean(request.POST.get("seen"))
    except forms.ValidationError:
        raise Refused(gettext("Accept the register from its own page.")) from None
    register.accept_register(actor=request.actor, seen=seen)
    messages.success(request, gettext("The register is accepted."))
    return redirect(project_url("registeritem_list"))


def generate(request: ProjectRequest) -> HttpResponse:
    types = current(request.actor, ProductType)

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
            choices=[(name, name[0].upper() + name[1:]) for name in register.USUAL_ITEMS],
            initial=list(register.USUAL_ITEMS),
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
