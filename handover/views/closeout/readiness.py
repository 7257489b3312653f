"""Requirements, the charts, and the gaps."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import urlencode
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.cobie.quality.rules import STAGES
from handover.exchange.readiness import OF_ASSETS, OF_TYPES
from handover.exchange.tables.values import fold
from handover.models import Gap, HandoverSettings, ProductType, Requirement
from handover.services import gaps, readiness
from handover.services.submittals.rights import CONTRACTORS
from handover.views.submittals.bulk import show_links
from portal.actors import Actor
from portal.generic.forms import SuggestingInput, form_page
from portal.generic.lists import Listing, list_page
from portal.routes import ProjectRequest
from portal.scoping import project_url

_MOST_BARS = 12


def _debtor(actor: Actor) -> str:
    """Who was asked for what stays on the contractor's side."""
    return "supplier" if actor.has(CONTRACTORS) else "owed_by"


def bars(rows: list[list[Any]], query: str = "") -> list[dict[str, Any]]:
    """The least complete first."""
    found = [
        {"name": name, "done": done, "total": total, "percent": readiness.percent(done, total)}
        for name, done, total in rows
        if total
    ]
    for bar in found if query else ():
        bar["url"] = f"{project_url('gap_list')}?{urlencode({query: bar['name']})}"
    return sorted(found, key=lambda bar: bar["done"] / bar["total"])


def charts_of(held: dict[str, Any], debtor: str = "") -> list[dict[str, Any]]:
    company = "supplier" if debtor == "supplier" else "company"
    charts = {"By system": bars(held.get("system", [])), "By floor": bars(held.get("floor", []))}
    charts["By company"] = bars(held.get(company, []), debtor)
    return [
        {"title": title, "first": rows[:_MOST_BARS], "rest": rows[_MOST_BARS:]}
        for title, rows in charts.items()
        if rows
    ]


def readiness_context(actor: Actor) -> dict[str, Any]:
    found, is_current = readiness.current_readiness(actor)
    error = "" if is_current or not found.task else found.task.error
    return {
        "readiness": found,
        "is_current": is_current,
        "readiness_error": error,
        "percent": None if error else readiness.percent(found.done, found.total),
        "charts": [] if error else charts_of(found.charts, _debtor(actor)),
    }


def gap_list(request: ProjectRequest) -> HttpResponse:
    context, debtor = readiness_context(request.actor), _debtor(request.actor)
    listing = Listing(("name", "key", "message", debtor), ("name", "message"), ("key", debtor), links=False)
    if debtor == "supplier":
        known = gaps.addresses_by_company()
        chosen = request.GET.get("supplier", "").replace("\0", "")
        owing = Gap.objects.filter(supplier=chosen) if chosen else Gap.objects.all()
        counts = owing.values_list("supplier").annotate(count=Count("pk")).order_by("-count")
        own = request.actor.company and request.actor.company.name
        context["debtors"] = [(name, count, known.get(fold(name), "")) for name, count in counts if name != own]
    is_ready = context["is_current"] and context["readiness"].total
    empty = "No gaps. Everything that handover requires is there." if is_ready else "Nothing has been assessed yet."
    return list_page(
        request,
        listing,
        Gap.objects.all(),
        title=gettext("Gaps"),
        template="closeout/gaps.html",
        empty=empty,
        **context,
    )


class RequestForm(forms.Form):
    company = forms.CharField(max_length=200)
    email = forms.EmailField(label=gettext_lazy("E-mail"))


def gap_request(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        links, count = gaps.request_gaps(actor=request.actor, **form.cleaned_data)
        return show_links(
            request, links, project_url("gap_list"), f"{form.cleaned_data['company']} was asked. Requests: {count}."
        )

    return form_page(
        request,
        RequestForm,
        save,
        title=gettext("Ask for what is missing"),
        submit=gettext("Ask"),
        back=project_url("gap_list"),
    )


class SettingsForm(forms.Form):
    contract_number = forms.CharField(required=False, max_length=200)
    contact = forms.CharField(
        required=False,
        max_length=400,
        help_text=gettext_lazy("For covers and labels. Left blank, it is whoever builds them."),
    )
    paper = forms.ChoiceField(choices=HandoverSettings.Paper.choices)
    stage = forms.ChoiceField(
        label=gettext_lazy("COBie stage"),
        choices=[(each, each.capitalize()) for each in STAGES],
        help_text=gettext_lazy("The quality rules that readiness counts."),
    )


def handover_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: forms.Form) -> HttpResponse:
        readiness.configure_handover(actor=request.actor, **form.cleaned_data)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    initial = {name: getattr(HandoverSettings.current(), name) for name in SettingsForm.base_fields}
    template, rules = "closeout/settings.html", readiness.requirements()
    return form_page(
        request,
        SettingsForm,
        save,
        initial=initial,
        guarded=True,
        template=template,
        title=gettext("Handover"),
        requirements=rules,
    )


class RequirementForm(forms.Form):
    category = forms.CharField(
        label=gettext_lazy("Product category"),
        max_length=300,
        help_text=gettext_lazy("A whole category, or how its codes begin, such as 23-33 or Pr_60."),
    )
    items = forms.MultipleChoiceField(
        label=gettext_lazy("Required"),
        required=False,
        choices=list((OF_TYPES | OF_ASSETS).items()),
        widget=forms.CheckboxSelectMultiple,
    )
    attributes = forms.CharField(
        label=gettext_lazy("Named attributes"),
        required=False,
        max_length=5000,
        widget=forms.Textarea({"rows": 3}),
        help_text=gettext_lazy("One a line. An asset or its type must have a value."),
    )

    def __init__(self, *args: Any, is_general: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        used = (
            ProductType.objects.exclude(category="").order_by("category").values_list("category", flat=True).distinct()
        )
        self.fields["category"].widget = SuggestingInput(used[:500])
        if is_general:
            del self.fields["category"]

    def clean_attributes(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(str.strip, self.cleaned_data["attributes"].splitlines()))))


def requirement_edit(request: ProjectRequest, pk: int | None = None, is_general: bool = False) -> HttpResponse:
    rule = get_object_or_404(Requirement.objects.exclude(category=""), pk=pk) if pk else readiness.requirements()[0]

    def save(form: forms.Form) -> HttpResponse:
        category = form.cleaned_data.pop("category", "")
        readiness.set_requirement(actor=request.actor, pk=pk, category=category, **form.cleaned_data)
        return redirect(project_url("handover_settings"))

    return form_page(
        request,
        partial(RequirementForm, is_general=is_general),
        save,
        initial={"category": rule.category, "items": rule.items, "attributes": "\n".join(rule.attributes)},
        guarded=True,
        title=gettext("What handover requires") if is_general else gettext("A category's requirements"),
        lead=""
        if is_general
        else gettext("They take the place of the project's. Of several that fit, the longest code counts."),
        back=project_url("handover_settings"),
    )


def requirement_remove(request: ProjectRequest, pk: int) -> HttpResponse:
    readiness.remove_requirement(actor=request.actor, pk=get_object_or_404(Requirement, pk=pk).pk)
    return redirect(project_url("handover_settings"))
