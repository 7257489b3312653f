"""A project's classifications and pick lists, and the search among their codes."""

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.text import camel_case_to_spaces
from django.utils.translation import gettext

from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.cobie.pilot.sheets import JOB_SHEETS
from handover.exchange.core.classification_codes import PURPOSES
from handover.forms.records.classification import ClassificationChoicesForm, ClassificationImportForm, PickListForm
from handover.services.records import lists
from handover.views.records.choices import MAX_CHOICES
from portal.generic.forms import form_page, query_text
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

# The pick lists that people choose values from. The other lists hold names of sheets and IFC classes.
_PICK_LISTS = {
    name: camel_case_to_spaces(name).capitalize()
    for name, entries in PICK_LISTS.items()
    if entries and not name.startswith("obj") and "Sheet" not in name
}


def classification_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: ClassificationChoicesForm) -> HttpResponse:
        data = form.cleaned_data
        lists.choose_classifications(
            actor=request.actor, choices={name: (data[name], data[f"{name}_prefix"]) for name in PURPOSES}
        )
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    template = "handover/records/classification.html"
    return form_page(
        request,
        ClassificationChoicesForm,
        save,
        guarded=True,
        template=template,
        title=gettext("Classification"),
        pick_lists=sorted(_PICK_LISTS.items()),
    )


def classification_import(request: ProjectRequest) -> HttpResponse:
    back = project_url("classification_settings")

    def save(form: ClassificationImportForm) -> HttpResponse:
        form.save(request, request.user, request.actor.project)
        return redirect(back)

    title, lead = gettext("Import a classification"), gettext("After the import, choose which records it classifies.")
    return form_page(
        request, ClassificationImportForm, save, title=title, lead=lead, submit=gettext("Import"), back=back
    )


def edit_pick_list(request: ProjectRequest, name: str) -> HttpResponse:
    if name not in _PICK_LISTS:
        raise Http404
    back, sheets = project_url("classification_settings"), lists.job_sheets() if name == "JobType" else {}

    def save(form: PickListForm) -> HttpResponse:
        titles: dict[str, str] = {}
        for line in filter(None, map(str.strip, form.cleaned_data["entries"].splitlines())):
            title, _, sheet = map(str.strip, line.rpartition(":"))
            titles |= {title: sheet} if sheets and title and sheet in JOB_SHEETS else {line: ""}
        lists.set_pick_list(actor=request.actor, name=name, titles=titles)
        messages.success(request, gettext("Saved."))
        return redirect(back)

    lines = [f"{title}: {sheets[title]}" if sheets.get(title) else title for title in lists.offered_choices(name)]
    lead = gettext("After each job type, add a colon and its sheet in the 2007 workbook: {sheets}.")
    return form_page(
        request,
        PickListForm,
        save,
        initial={"entries": "\n".join(lines)},
        guarded=True,
        title=_PICK_LISTS[name],
        kicker=gettext("Pick list"),
        lead=lead.format(sheets=", ".join(JOB_SHEETS)) if sheets else "",
        back=back,
    )


def search_codes(request: ProjectRequest) -> JsonResponse:
    name, words = request.GET.get("list", ""), query_text(request.GET, "q")
    if name not in PURPOSES or (entries := lists.list_entries(name)) is None:
        return JsonResponse({"choices": []})
    for word in words.split()[:10]:
        entries = entries.filter(Q(code__icontains=word) | Q(title__icontains=word))
    found = entries.filter(is_retired=False).order_by("key")
    # Entries whose code starts with the typed text come first.
    rows = dict.fromkeys([*found.filter(code__istartswith=words)[:MAX_CHOICES], *found[:MAX_CHOICES]])
    return JsonResponse({"choices": [{"value": str(entry), "text": str(entry)} for entry in list(rows)[:MAX_CHOICES]]})
