"""A project's classifications and pick lists, and the search among their codes."""

import tempfile
from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.text import camel_case_to_spaces
from django.utils.translation import gettext, gettext_lazy

from handover.exchange.classification import SHEET, read_classification
from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.cobie.pilot.sheets import JOB_SHEETS
from handover.exchange.codes import PURPOSES
from handover.models import Classification, ClassificationChoice
from handover.services import lists
from handover.services.classifications import import_classification
from handover.views.choices import MOST_CHOICES
from portal.generic.forms import form_page, long_text, text_in
from portal.models import Project, User
from portal.routes import ProjectRequest
from portal.scoping import project_url

# The pick lists that people choose values from. The other lists hold names of sheets and IFC classes.
_PICK_LISTS = {
    name: camel_case_to_spaces(name).capitalize()
    for name, entries in PICK_LISTS.items()
    if entries and not name.startswith("obj") and "Sheet" not in name
}


class ChoicesForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = {choice.purpose: choice for choice in ClassificationChoice.objects.all()}
        self.rows = []
        for purpose, label in PURPOSES.items():
            choice = chosen.get(purpose, ClassificationChoice())
            self.fields[purpose] = forms.ModelChoiceField(
                Classification.objects.filter(pick_list=""),
                label=gettext(label).capitalize(),
                required=False,
                empty_label=gettext("None: free text"),
                initial=choice.system_id,
            )
            prefix = forms.CharField(
                label=gettext("Codes of {label} begin with").format(label=gettext(label)),
                max_length=40,
                required=False,
                initial=choice.prefix,
            )
            self.fields[f"{purpose}_prefix"] = prefix
            self.rows.append((self[purpose], self[f"{purpose}_prefix"]))


def classification_settings(request: ProjectRequest) -> HttpResponse:
    def save(form: ChoicesForm) -> HttpResponse:
        data = form.cleaned_data
        lists.choose_systems(
            actor=request.actor, choices={name: (data[name], data[f"{name}_prefix"]) for name in PURPOSES}
        )
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    template = "handover/classification.html"
    return form_page(
        request,
        ChoicesForm,
        save,
        guarded=True,
        template=template,
        title=gettext("Classification"),
        pick_lists=sorted(_PICK_LISTS.items()),
    )


class ImportForm(forms.Form):
    file = forms.FileField(
        help_text=gettext_lazy("A csv, a spreadsheet, an IFC library, or a COBie workbook for its PickLists."),
        label=gettext_lazy("File"),
    )
    name = forms.CharField(
        max_length=180, help_text=gettext_lazy("Such as OmniClass or Uniclass."), label=gettext_lazy("Name")
    )
    edition = forms.CharField(
        max_length=100,
        required=False,
        help_text=gettext_lazy("Leave blank to use the edition stated in the file."),
        label=gettext_lazy("Edition"),
    )

    def save(self, request: HttpRequest, user: User, project: Project | None) -> None:
        data = self.cleaned_data
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, "file")).write_bytes(data["file"].read())
            tables = read_classification(copy, data["file"].name)
        outcome = import_classification(
            user=user, project=project, tables=tables, name=data["name"], edition=data["edition"]
        )
        summary = gettext("Entries read: {read:,}. New: {created:,}. Changed: {updated:,}. Skipped: {skipped:,}.")
        messages.success(request, summary.format(**vars(outcome.counts[SHEET])))
        for finding in outcome.findings[:20]:
            messages.warning(request, str(finding))


def classification_import(request: ProjectRequest) -> HttpResponse:
    back = project_url("classification_settings")

    def save(form: ImportForm) -> HttpResponse:
        form.save(request, request.user, request.actor.project)
        return redirect(back)

    title, lead = gettext("Import a classification"), gettext("After the import, choose which records it classifies.")
    return form_page(request, ImportForm, save, title=title, lead=lead, submit=gettext("Import"), back=back)


class PickListForm(forms.Form):
    entries = long_text(
        14,
        help_text=gettext_lazy(
            "One entry per line. A removed entry is no longer offered, but records that use it keep it."
        ),
        label=gettext_lazy("Entries"),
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

    lines = [f"{title}: {sheets[title]}" if sheets.get(title) else title for title in lists.offered(name)]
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


def codes(request: ProjectRequest) -> JsonResponse:
    name, words = request.GET.get("list", ""), text_in(request.GET, "q")
    if name not in PURPOSES or (entries := lists.entries_of(name)) is None:
        return JsonResponse({"choices": []})
    for word in words.split()[:10]:
        entries = entries.filter(Q(code__icontains=word) | Q(title__icontains=word))
    found = entries.filter(is_retired=False).order_by("key")
    # Entries whose code starts with the typed text come first.
    rows = dict.fromkeys([*found.filter(code__istartswith=words)[:MOST_CHOICES], *found[:MOST_CHOICES]])
    return JsonResponse({"choices": [{"value": str(entry), "text": str(entry)} for entry in list(rows)[:MOST_CHOICES]]})
