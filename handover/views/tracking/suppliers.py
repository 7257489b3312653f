"""Setting the default suppliers, and asking them for the selected items."""

from collections import Counter
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext, ngettext

from handover.forms.tracking.suppliers import _AskingForm, _SuppliersForm
from handover.models import Assignment
from handover.services.closeout.gaps import emails_by_company
from handover.services.notices import current_members
from handover.services.submittals.rights import ASSIGNEES
from handover.services.tracking import suppliers
from handover.services.tracking.supplier_scopes import _register_scopes
from handover.views.submittals.bulk import _Selection
from handover.views.submittals.links import show_upload_links
from portal.errors import Refused
from portal.generic.forms import form_page
from portal.web.routes import ProjectRequest

_TEMPLATE = "handover/tracking/suppliers.html"


def default_suppliers_page(request: ProjectRequest) -> HttpResponse:
    scopes = _register_scopes(request.actor)
    companies = {
        *Assignment.objects.order_by().values_list("company__name", flat=True).distinct(),
        *current_members(*ASSIGNEES).values_list("company__name", flat=True),
        *(str(row.own.company) if row.own else row.suggestion for row in scopes),
    }
    context: dict[str, Any] = {
        "title": gettext("Default suppliers"),
        "companies": sorted(filter(None, companies)),
        "has_suggestions": any(row.suggestion for row in scopes),
    }
    form_class = partial(_SuppliersForm, scopes=scopes)
    if "suggest" in request.POST:
        form = form_class(request.POST)
        count = form.use_suggestions(emails_by_company())
        news = ngettext(
            "{count:,} row was filled in. Check it, and then save.",
            "{count:,} rows were filled in. Check them, and then save.",
            count,
        )
        messages.info(request, news.format(count=count))
        return render(request, _TEMPLATE, context | {"form": form})

    def save(form: _SuppliersForm) -> HttpResponse:
        count = suppliers.set_default_suppliers(actor=request.actor, choices=form.choices)
        news = ngettext("{count:,} default supplier changed.", "{count:,} default suppliers changed.", count)
        messages.success(request, news.format(count=count))
        return redirect(request.path)

    return form_page(request, form_class, save, template=_TEMPLATE, **context)


def ask_defaults_page(request: ProjectRequest) -> HttpResponse:
    items = _Selection(request)

    def save(form: _AskingForm) -> HttpResponse:
        done = suppliers.ask_default_suppliers(actor=request.actor, item_ids=items.ids, **form.cleaned_data)
        if not done.asked:
            raise Refused(gettext("There is nobody to ask for these items."))
        if count := len(done.without_default):
            warning = ngettext(
                "{count:,} item has no default supplier, and was left out.",
                "{count:,} items have no default supplier, and were left out.",
                count,
            )
            messages.warning(request, warning.format(count=count))
        count = len(done.asked)
        news = ngettext("{count:,} item was requested.", "{count:,} items were requested.", count)
        return show_upload_links(request, done.upload_links, items.back_url(), news.format(count=count))

    plan = suppliers.plan_default_requests(request.actor, items.ids)
    return form_page(
        request,
        _AskingForm,
        save,
        template="handover/tracking/ask_suppliers.html",
        title=gettext("Ask the default suppliers"),
        plan=plan,
        people=[
            (email, company, len(asked), list(dict.fromkeys(item.section for item in asked)))
            for (email, company), asked in plan.by_person.items()
        ],
        missing=list(Counter(item.section for item in plan.without_default).items()),
        back=items.back_url(),
    )
