"""The pages that every kind of record has."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern
from django.utils.text import capfirst
from django.utils.translation import gettext

from documents.access import visible_documents
from handover.exchange.core.kinds import KINDS
from handover.forms.records.choices import choices_for
from handover.forms.records.editing import RecordForm, ordered_fields
from handover.forms.records.units import unit_of
from handover.forms.records.withdrawal import WithdrawalForm
from handover.models import Component, DocumentLink, Job, RecordModel, RegisterItem
from handover.models.schema import EDITORS_OF, data_fields, kind_of, references_to, visible_records
from handover.registry import RecordPages
from handover.services.records import withdrawal
from handover.views.operations.record_header import record_header_context
from handover.views.records.issues import issue_panels
from handover.views.records.related import related_panels
from handover.views.site.floor_plans import location_drawing
from portal.db.relations import refers_to_filter
from portal.generic.display import DisplayValue, display_values, field_label
from portal.generic.forms import form_page
from portal.generic.lists import list_page
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS, TEAM
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest, route


def record_routes(pages: RecordPages, **own: Any) -> list[URLPattern]:
    """Return the routes for one kind of record. Views in `own` replace the shared `list`, `add` or `detail`."""
    record_path, kind, editors = f"{pages.path}/<int:pk>", pages.kind, pages.editors
    return [
        route(f"{pages.path}/", own.get("list", record_list), f"{kind}_list", get=pages.readers, pages=pages),
        route(f"{pages.path}/new/", own.get("add", edit), f"{kind}_add", form=editors, pages=pages),
        route(f"{record_path}/", own.get("detail", detail), f"{kind}_detail", get=pages.readers, pages=pages),
        route(f"{record_path}/edit/", edit, f"{kind}_edit", form=editors, pages=pages),
        route(f"{record_path}/withdraw/", withdraw, f"{kind}_withdraw", form=editors, pages=pages),
        route(f"{record_path}/restore/", restore, f"{kind}_restore", post=editors, pages=pages),
        route(f"{record_path}/history/", history, f"{kind}_history", get=pages.readers, pages=pages),
    ]


def _get_record(request: ProjectRequest, pages: RecordPages, pk: int) -> RecordModel:
    return get_object_or_404(visible_records(request.actor, pages.model), pk=pk)


def record_list(request: ProjectRequest, pages: RecordPages) -> HttpResponse:
    actor, withdrawn = request.actor, "withdrawn" in request.GET
    return list_page(
        request,
        pages.listing,
        pages.rows(actor, withdrawn=withdrawn),
        title=gettext("Withdrawn {title}").format(title=pages.title.lower()) if withdrawn else pages.title,
        choices=partial(choices_for, actor),
        template="handover/records/record_list.html",
        add_url=actor.has(pages.editors) and project_url(f"{pages.kind}_add"),
        add_label=gettext("Add {singular}").format(singular=pages.singular),
        may_import=actor.has(EDITORS),
        kind=pages.kind,
        may_install=actor.has(EDITORS_OF["installation"]),
        withdrawn=withdrawn,
        has_withdrawn=pages.rows(actor, withdrawn=True).exists(),
    )


def detail(request: ProjectRequest, pk: int, pages: RecordPages) -> HttpResponse:
    record = _get_record(request, pages, pk)
    names = [name for name in ordered_fields(pages.model) if name not in ("name", "email")]
    if not request.actor.has(TEAM):
        names = [name for name in names if name != "register_items"]
    names += [
        name
        for name in ("geo_placed_by", "geo_areas", "geo_reference", "geo_kind", "geo_body")
        if name in data_fields(pages.model)
    ]
    origin = [name for name in names if name.startswith("ext_")] + ["created_by", "created_on"]
    facts = displayed_fields(request.actor, record, [name for name in names if name not in (*origin, "document")])
    if isinstance(record, DocumentLink):
        may_see_document = visible_documents(request.actor).filter(links=record).exists()
        facts[:0] = displayed_fields(
            request.actor, record, ["released_file", "document"] if may_see_document else ["released_file"]
        )
    context = {
        "title": str(record),
        "kicker": capfirst(pages.singular),
        "record": record,
        "kind": pages.kind,
        "facts": facts + [(header, [DisplayValue(text)]) for header, text in record.extra],
        "origin": displayed_fields(request.actor, record, origin),
        "drawing": location_drawing(request.actor, record),
        "panels": related_panels(request.actor, record),
        "may_edit": request.actor.has(pages.editors),
        "urls": {page: record.url(page) for page in ("edit", "withdraw", "restore", "history")},
    }
    return render(
        request,
        "handover/records/record_detail.html",
        context | record_header_context(request.actor, record) | issue_panels(request.actor, record),
    )


def displayed_fields(actor: Actor, record: RecordModel, names: list[str]) -> list[tuple[str, list[DisplayValue]]]:
    facts = []
    for name in names:
        if getattr(record, name, None) is not False and (shown := display_values(record, name)):
            if not shown[0].as_imported and (unit := unit_of(actor, record, name)):
                shown = [DisplayValue(f"{shown[0].text} {unit}")]
            facts.append((field_label(type(record), name), shown))
        if (
            name == "product_type"
            and isinstance(record, Component | RegisterItem)
            and (product_type := getattr(record, name))
        ):
            facts += displayed_fields(actor, product_type, ["manufacturer", "model_number"])
    return facts


def edit(request: ProjectRequest, pages: RecordPages, pk: int | None = None) -> HttpResponse:
    record = pages.model() if pk is None else _get_record(request, pages, pk)
    # An "Add" link on another record's page passes that record in the query string.
    initial = {
        name: request.GET.getlist(name) if field.many_to_many else request.GET[name]
        for name, field in data_fields(pages.model).items()
        if name in request.GET and pk is None
    }

    def save(form: RecordForm) -> HttpResponse:
        saved = form.save()
        messages.success(request, gettext("“{saved}” was saved.").format(saved=saved))
        came_from = [value for name in initial if isinstance(value := form.cleaned_data.get(name), RecordModel)]
        return redirect(saved.url("plan") if isinstance(saved, Job) else came_from[0] if came_from else saved)

    return form_page(
        request,
        partial(RecordForm, actor=request.actor, record=record),
        save,
        initial=initial,
        template="handover/records/record_form.html",
        title=gettext("Edit {record}").format(record=record)
        if record.pk
        else gettext("Add {singular}").format(singular=pages.singular),
        back=record.get_absolute_url() if record.pk else project_url(f"{pages.kind}_list"),
    )


def withdraw(request: ProjectRequest, pk: int, pages: RecordPages) -> HttpResponse:
    record = _get_record(request, pages, pk)

    def save(form: forms.Form) -> HttpResponse:
        withdrawal.withdraw_record(actor=request.actor, model=pages.model, pk=pk, reason=form.cleaned_data["reason"])
        return redirect(record)

    if obstacle := withdrawal.why_not_withdrawable(request.actor, record):
        messages.warning(request, obstacle)
        return redirect(record)
    dependents = ", ".join(withdrawal.describe_dependants(request.actor, record))
    effect = (
        gettext("This record will be removed from lists and exports, along with {others}.")
        if dependents
        else gettext("This record will be removed from lists and exports.")
    )
    lead = " ".join([effect.format(others=dependents), gettext("Nothing is deleted: it can be restored.")])
    title, back = gettext("Withdraw {record}").format(record=record), record.get_absolute_url()
    return form_page(request, WithdrawalForm, save, title=title, lead=lead, submit=gettext("Withdraw"), back=back)


def restore(request: ProjectRequest, pk: int, pages: RecordPages) -> HttpResponse:
    record = _get_record(request, pages, pk)
    for why in withdrawal.restore_record(actor=request.actor, model=pages.model, pk=pk)[:10]:
        messages.warning(request, gettext("Still withdrawn: {why}").format(why=why))
    messages.success(request, gettext("“{record}” was restored.").format(record=record))
    return redirect(record)


def history(request: ProjectRequest, pk: int, pages: RecordPages) -> HttpResponse:
    record = _get_record(request, pages, pk)
    # An asset's history includes its installation's, and a type's its warranty's.
    parts = [
        part
        for model, name in references_to(pages.model)
        if KINDS[kind_of(model)].owner == name
        for part in model.objects.filter(refers_to_filter(model, name, record))
    ]
    context = {
        "title": str(record),
        "kicker": gettext("History of this {singular}").format(singular=pages.singular),
        "record": record,
        "entries": audit.history_of(request.actor, record, *parts),
    }
    return render(request, "handover/records/record_history.html", context)
