"""Document control pages: changing a version's state, the project's conventions, and the list of downloads."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, gettext_lazy, ngettext

from documents import access, services
from documents.conventions import codes_text, fields_text, next_label, set_conventions
from documents.downloads import visible_downloads
from documents.models import Conventions, State, Version
from documents.views.documents import LISTING, VERBS, document_list_rows
from portal.errors import Refused
from portal.generic.forms import form_page, long_text
from portal.generic.lists import Listing, list_page, selected_rows
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

_EFFECTS = {
    State.SHARED: gettext_lazy("The whole team will see it, but not the owner."),
    State.PUBLISHED: gettext_lazy(
        "It is released to the owner and goes into the package. It supersedes the last published version."
    ),
    State.ARCHIVED: gettext_lazy("It stays in the vault as a record, and leaves the package. This cannot be undone."),
}


class ChangeStateForm(forms.Form):
    suitability = forms.ChoiceField(required=False, label=gettext_lazy("Suitability"))
    revision = forms.CharField(max_length=30, required=False, label=gettext_lazy("Revision"))

    def __init__(self, *args: Any, state: State, has_revision: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = [(c["code"], f"{c['code']}: {c['title']}") for c in Conventions.current().codes if c["state"] == state]
        self.fields["suitability"].choices = [("", gettext("Not stated")), *codes]  # type: ignore[attr-defined]
        if not codes:
            del self.fields["suitability"]
        if state == State.ARCHIVED or not has_revision:
            del self.fields["revision"]


def change_state(request: ProjectRequest, pk: int) -> HttpResponse:
    actor = request.actor
    version = get_object_or_404(access.visible_versions(actor), pk=pk)
    if not (open_states := services.allowed_states(actor, version)):
        raise PermissionDenied(gettext("You may not change this version's state, or it is already archived."))
    if (requested := request.POST.get("state") or request.GET.get("state") or open_states[0]) not in VERBS:
        raise Refused(gettext("Choose the state to move the version to."))
    state = State(requested)

    def save(form: forms.Form) -> HttpResponse:
        moved = services.change_version_state(actor=actor, version_id=pk, state=state, **form.cleaned_data)
        messages.success(request, gettext("{moved} is now {label}.").format(moved=moved, label=state.label.lower()))
        return redirect(moved.document)

    return form_page(
        request,
        partial(ChangeStateForm, state=state, has_revision=True),
        save,
        initial={"revision": next_label(version, state)},
        title=f"{VERBS[state]} {version}",
        lead=_EFFECTS[state],
        submit=VERBS[state],
        back=version.document.get_absolute_url(),
    )


def _movable_ids(actor: Actor, versions: QuerySet[Version], state: State) -> tuple[list[int], int]:
    """The ids of the versions that the actor may move to the state, and how many others there are."""
    is_own = ExpressionWrapper(actor.own_side_filter(), BooleanField())
    is_own_company = ExpressionWrapper(Q(company=actor.company), BooleanField())
    rows = versions.values_list("pk", "state", "document__is_controlled", is_own, is_own_company)
    # `allowed_states` reads only these facts and makes a query, so we ask it about one version of each kind.
    examples = {row[1:]: row[0] for row in rows}
    found = Version.objects.select_related("document").in_bulk(examples.values())
    allowed = {kind for kind, pk in examples.items() if state in services.allowed_states(actor, found[pk])}
    ids = [row[0] for row in rows if row[1:] in allowed]
    return ids, len(rows) - len(ids)


def bulk_change_state(request: ProjectRequest, state: State) -> HttpResponse:
    actor, back = request.actor, project_url("document_list")
    chosen = selected_rows(request, LISTING, document_list_rows(request)).values("version_id")
    ids, left = _movable_ids(actor, access.visible_versions(actor).filter(pk__in=chosen), state)
    if not ids:
        messages.warning(request, gettext("Select documents that you may {state}.").format(state=VERBS[state].lower()))
        return redirect(back)

    def save(form: forms.Form) -> HttpResponse:
        services.change_version_states(actor=actor, version_ids=ids, state=state, **form.cleaned_data)
        messages.success(
            request, gettext("Documents {label}: {count:,}.").format(label=state.label.lower(), count=len(ids))
        )
        return redirect(back)

    left_out = gettext("Skipped because they are past this state or you may not change them: {count:,}.").format(
        count=left
    )
    return form_page(
        request,
        partial(ChangeStateForm, state=state, has_revision=False),
        save,
        # The user confirms exactly these versions, not any that were uploaded after the form was shown.
        guarded=ids,
        title=ngettext("{verb} {count:,} document", "{verb} {count:,} documents", len(ids)).format(
            verb=VERBS[state], count=len(ids)
        ),
        lead=f"{_EFFECTS[state]} {left_out if left else ''}".strip(),
        submit=VERBS[state],
        back=back,
    )


def _parse_lines(text: str) -> list[tuple[str, str]]:
    pairs = [(name.strip(), rest.strip()) for name, _, rest in (line.partition(":") for line in text.splitlines())]
    pairs = [pair for pair in pairs if any(pair)]
    if any(not (0 < len(name) <= 20 and rest) for name, rest in pairs) or len(dict(pairs)) < len(pairs):
        raise forms.ValidationError(gettext("Start each line with a unique short name and a colon."))
    return pairs


class ConventionsForm(forms.Form):
    shared = long_text(
        5,
        label=gettext_lazy("Suitability codes for shared documents"),
        required=False,
        help_text=gettext_lazy("One per line, such as S2: For information"),
    )
    published = long_text(4, label=gettext_lazy("Suitability codes for published documents"), required=False)
    shared_label = forms.CharField(
        label=gettext_lazy("First shared revision"),
        max_length=20,
        help_text=gettext_lazy("P01 is followed by P02, and A by B."),
    )
    published_label = forms.CharField(label=gettext_lazy("First published revision"), max_length=20)
    pattern = forms.CharField(
        label=gettext_lazy("Naming pattern"),
        max_length=300,
        required=False,
        help_text=gettext_lazy(
            "Such as {Project}-{Originator}-{Volume}-{Level}-{Type}-{Role}-{Number}. Leave it blank for none."
        ),
    )
    codes = long_text(
        label=gettext_lazy("The pattern's codes"),
        required=False,
        help_text=gettext_lazy("One field per line, such as Type: DR, SP, RP"),
    )

    def clean_shared(self) -> list[dict[str, str]]:
        return [{"code": c, "title": t, "state": State.SHARED} for c, t in _parse_lines(self.cleaned_data["shared"])]

    def clean_published(self) -> list[dict[str, str]]:
        return [
            {"code": c, "title": t, "state": State.PUBLISHED} for c, t in _parse_lines(self.cleaned_data["published"])
        ]

    def clean_codes(self) -> dict[str, list[str]]:
        return {name: codes.replace(",", " ").split() for name, codes in _parse_lines(self.cleaned_data["codes"])}


def conventions(request: ProjectRequest) -> HttpResponse:
    now = Conventions.current()
    initial = {name: getattr(now, name) for name in ("shared_label", "published_label", "pattern")}
    initial |= {state: codes_text(now.codes, state) for state in ("shared", "published")}

    def save(form: forms.Form) -> HttpResponse:
        values = form.cleaned_data
        values["fields"], values["codes"] = values["codes"], values.pop("shared") + values.pop("published")
        set_conventions(actor=request.actor, **values)
        messages.success(request, gettext("Saved."))
        return redirect(request.path)

    initial["codes"] = fields_text(now.fields)
    return form_page(request, ConventionsForm, save, initial=initial, guarded=True, title=gettext("Document control"))


def download_list(request: ProjectRequest) -> HttpResponse:
    listing = Listing(("at", "who", "company", "filename", "version"), ("who", "filename"), ("who",), links=False)
    return list_page(
        request,
        listing,
        visible_downloads(request.actor),
        title=gettext("Downloads"),
        empty=gettext("No downloads yet."),
    )
