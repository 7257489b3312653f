from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from documents import access, downloads, services
from documents.models import State, Version
from portal import audit
from portal.errors import Refused
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.roles import EDITORS, READERS, TEAM
from portal.routes import ProjectRequest
from portal.scoping import project_url

LISTING = Listing(
    columns=("title", "filename", "state", "date", "tags"),
    search=("title", "description", "filename", "tags"),
    filters=("tags",),
)
_VERBS = {State.SHARED: "Share", State.PUBLISHED: "Publish", State.ARCHIVED: "Archive"}


class UploadForm(forms.Form):
    file = forms.FileField()
    title = forms.CharField(max_length=300, required=False, help_text="Leave it blank to use the file's name.")
    publish = forms.BooleanField(
        label="Publish it as a record",
        required=False,
        help_text="The owner gets what is published. Otherwise it is work in progress, seen by your side only.",
    )

    def __init__(self, *args: Any, without: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in without:
            del self.fields[name]


class DescriptionForm(forms.Form):
    title = forms.CharField(max_length=300)
    description = forms.CharField(max_length=10_000, required=False, widget=forms.Textarea({"rows": 4}))
    tags = forms.CharField(max_length=1000, required=False, help_text="Parted by commas.")


def document_list(request: ProjectRequest) -> HttpResponse:
    may_upload = request.actor.has(access.UPLOADERS)
    return list_page(
        request,
        LISTING,
        # A draft that was transmitted or removed would only stand beside its own copy.
        access.listed_documents(request.actor).exclude(is_controlled=True, state=State.ARCHIVED),
        title="Documents",
        add_url=may_upload and project_url("document_add"),
        add_label="Upload",
        empty="No documents yet. Start with Upload." if may_upload else "No document has been released yet.",
    )


def document_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor = request.actor
    document = get_object_or_404(access.visible_documents(actor), pk=pk)
    own = set(Version.objects.filter(actor.own_side(), document=document).values_list("pk", flat=True))
    versions = [
        {
            "version": version,
            # Across the wall, a file is credited to whoever let it through.
            "by": version.uploaded_by if version.pk in own else version.issued_by,
            "at": version.uploaded_at if version.pk in own else version.issued_at,
            "moves": [(state.value, _VERBS[state]) for state in services.states_open_to(actor, version)],
        }
        for version in access.visible_versions(actor).filter(document=document)
    ]
    context = {
        "title": document.title,
        "kicker": "Document",
        "lead": document.description,
        "document": document,
        "versions": versions,
        "entries": audit.history_of(actor, document) if actor.has(TEAM) else [],
        "may_upload": actor.has(access.UPLOADERS) and not document.is_controlled,
        "may_describe": actor.has(access.UPLOADERS if access.side_of(document) else EDITORS),
        "may_link": actor.has(EDITORS),
        "links": document.links.filter(withdrawn_at=None) if actor.has(READERS) else None,
    }
    return render(request, "documents/detail.html", context)


def upload(request: ProjectRequest, pk: int | None = None) -> HttpResponse:
    actor = request.actor
    document = get_object_or_404(access.visible_documents(actor), pk=pk) if pk is not None else None

    def save(form: forms.Form) -> HttpResponse:
        file = form.cleaned_data.pop("file")
        blob = services.store_upload(actor=actor, file=file, filename=file.name)
        version = services.add_version(
            actor=actor, blob=blob, filename=file.name, document=document, **form.cleaned_data
        )
        return redirect(version.document)

    form_class = partial(UploadForm, without=["title"] * bool(document) + ["publish"] * (not actor.has(EDITORS)))
    title = f"New version of {document}" if document else "Upload a document"
    back = document.get_absolute_url() if document else project_url("document_list")
    return form_page(request, form_class, save, title=title, submit="Upload", back=back)


def document_edit(request: ProjectRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(access.visible_documents(request.actor), pk=pk)
    if not access.side_of(document):
        request.actor.require(EDITORS)

    def save(form: forms.Form) -> HttpResponse:
        services.describe_document(actor=request.actor, document_id=pk, **form.cleaned_data)
        return redirect(document)

    initial = {"title": document.title, "description": document.description, "tags": document.tags}
    back = document.get_absolute_url()
    return form_page(request, DescriptionForm, save, title=f"Edit {document}", initial=initial, back=back)


def version_move(request: ProjectRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(access.visible_versions(request.actor), pk=pk)
    if (state := request.POST.get("state")) not in State.values:
        raise Refused("Choose the state to move the version to.")
    version = services.move_version(actor=request.actor, version_id=pk, state=State(state))
    messages.success(request, f"{version} is now {version.get_state_display().lower()}.")
    return redirect(version.document)


def version_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    version = get_object_or_404(access.visible_versions(request.actor), pk=pk)
    return downloads.download(version, inline="save" not in request.GET)
