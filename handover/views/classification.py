"""Which classification serves what in a project, and the search among its codes."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext

from handover.exchange.cobie.picklists import PICK_LISTS
from handover.exchange.codes import PURPOSES
from handover.models import Classification, ClassificationChoice
from handover.services import lists
from handover.views.choices import MOST_CHOICES
from portal.generic.forms import form_page
from portal.routes import ProjectRequest


class ChoicesForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = {choice.purpose: choice for choice in ClassificationChoice.objects.all()}
        self.rows = []
        for purpose, label in PURPOSES.items():
            choice = chosen.get(purpose, ClassificationChoice())
            self.fields[purpose] = forms.ModelChoiceField(
                Classification.objects.filter(pick_list=""),
                label=label.capitalize(),
                required=False,
                empty_label="None: free text",
                initial=choice.system_id,
            )
            prefix = forms.CharField(
                label=gettext("Codes of {label} begin with").format(label=label),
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

    names = [name for name, entries in PICK_LISTS.items() if entries and not name.startswith("obj")]
    template = "handover/classification.html"
    return form_page(
        request,
        ChoicesForm,
        save,
        guarded=True,
        template=template,
        title=gettext("Classification"),
        pick_lists=sorted(names),
    )


def edit_pick_list(request: ProjectRequest) -> HttpResponse:
    if not PICK_LISTS.get(name := request.POST.get("name", "")):
        return redirect(reverse("classification_settings", args=[request.actor.project.slug]))
    system = lists.own_pick_list(actor=request.actor, name=name)
    return redirect(f"{reverse('admin:handover_classificationentry_changelist')}?system={system.pk}")


def codes(request: ProjectRequest) -> JsonResponse:
    name, words = request.GET.get("list", ""), request.GET.get("q", "").replace("\0", "")
    if name not in PURPOSES or (entries := lists.entries_of(name)) is None:
        return JsonResponse({"choices": []})
    for word in words.split()[:10]:
        entries = entries.filter(Q(code__icontains=word) | Q(title__icontains=word))
    found = entries.filter(is_retired=False).order_by("key")
    # Those whose code begins as typed come first.
    rows = dict.fromkeys([*found.filter(code__istartswith=words)[:MOST_CHOICES], *found[:MOST_CHOICES]])
    return JsonResponse({"choices": [{"value": str(entry), "text": str(entry)} for entry in list(rows)[:MOST_CHOICES]]})
