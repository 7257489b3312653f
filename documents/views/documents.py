"""The pages for listing, viewing, uploading and editing documents."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, gettext_lazy

from documents import access, downloads, services
from documents.conventions import naming_error
from documents.inspecting.formats import is_pdf_or_picture_name
from documents.inspecting.inspection import file_warning, inspections_of, require_clean_scan
from documents.inspecting.scanning import blocked_reason
from documents.models import Conventions, Inspection, State, Version
from portal.generic.display import DisplayValue
from portal.generic.forms import form_page
from portal.generic.lists import Listing, list_page
from portal.tenancy import audit
from portal.tenancy.roles import EDITORS, READERS, TEAM
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

LISTING = Listing(
    columns=("title", "picture", "filename", "state", "revision", "suitability", "date", "tags"),
    search=("title", "description", "filename", "tags"),
    filters=("tags",),
)
ROUTES = {State.SHARED: "share", State.PUBLISHED: "publish", State.ARCHIVED: "archive"}
VERBS = {
    State.SHARED: gettext_lazy("Share"),
    State.PUBLISHED: gettext_lazy("Publish"),
    State.ARCHIVED: gettext_lazy("Archive"),
}


class UploadForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("File"))
    title = forms.CharField(
        max_length=300,
        required=False,
        help_text=gettext_lazy("Leave it blank to use the file's name."),
        label=gettext_lazy("Title"),
    )
    publish = forms.BooleanField(
        label=gettext_lazy("Publish it as a record"),
        required=False,
        help_text=gettext_lazy(
            "The owner receives published documents. Otherwise it stays work in progress, visible only to your side."
        ),
    )

    def __init__(self, *args: Any, without: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in without:
            del self.fields[name]


class DescriptionForm(forms.Form):
    title = forms.CharField(max_length=300, label=gettext_lazy("Title"))
    description = forms.CharField(
        max_length=10_000, required=False, widget=forms.Textarea({"rows": 4}), label=gettext_lazy("Description")
    )
    tags = forms.CharField(
        max_length=1000, required=False, help_text=gettext_lazy("Separated by commas."), label=gettext_lazy("Tags")
    )


def document_list_rows(request: ProjectRequest) -> QuerySet[Any]:
    # Hide a submittal's archived drafts. A transmitted or removed draft would only duplicate its own copy.
    rows = access.documents_with_latest_version(request.actor).exclude(is_controlled=True, state=State.ARCHIVED)
    state = request.GET.get("show")
    return rows.filter(state=state) if state in State.values else rows.exclude(state=State.ARCHIVED)


def _picture(document: Any) -> list[DisplayValue]:
    version = Version(pk=document.version_id, project_id=document.project_id)
    shown = DisplayValue(
        gettext("Open {filename}").format(filename=document.filename),
        version.url("view"),
        picture=version.url("thumbnail"),
    )
    return [shown] if document.has_picture else []


def document_list(request: ProjectRequest) -> HttpResponse:
    actor, may_upload = request.actor, request.actor.has(access.UPLOADERS)
    pictured = Inspection.objects.filter(content_hash=OuterRef("sha256"), page_count__gt=0)
    return list_page(
        request,
        replace(LISTING, selectable=actor.has(EDITORS), cells={"picture": _picture}),
        document_list_rows(request).annotate(has_picture=Exists(pictured.exclude(scan=Inspection.Scan.FLAGGED))),
        title=gettext("Documents"),
        template="documents/list.html",
        tabs=State.choices if actor.has(TEAM) else [],
        bulk_actions=[(verb, project_url(f"documents_{ROUTES[state]}")) for state, verb in VERBS.items()],
        add_url=may_upload and project_url("batch_add"),
        add_label=gettext("Upload"),
        empty=gettext("No documents here yet. Start with Upload.")
        if may_upload
        else gettext("No document has been released yet."),
    )


def document_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    actor = request.actor
    document = get_object_or_404(access.visible_documents(actor), pk=pk)
    own = set(Version.objects.filter(actor.own_side_filter(), document=document).values_list("pk", flat=True))
    visible = list(access.visible_versions(actor).filter(document=document))
    inspections = inspections_of(visible)
    viewable = [version for version in visible if is_pdf_or_picture_name(version.filename)]
    earlier = dict(pairwise(viewable))
    versions = [
        {
            "version": version,
            # Other sides see who issued a version, not who uploaded it.
            "by": version.uploaded_by if version.pk in own else version.issued_by,
            "at": version.uploaded_at if version.pk in own else version.issued_at,
            "notice": file_warning(version.filename, inspections.get(version.sha256)),
            "earlier": earlier.get(version),
            "moves": [(state.value, VERBS[state]) for state in services.allowed_states(actor, version)],
        }
        for version in visible
    ]
    context = {
        "title": document.title,
        "kicker": gettext("Document"),
        "lead": document.description,
        "document": document,
        "versions": versions,
        "pictured": next(
            (v for v in visible if (i := inspections.get(v.sha256)) and i.page_count and not blocked_reason(i)), None
        ),
        "twins": access.versions_with_content(actor, *inspections)
        .exclude(document=document)
        .select_related("document")[:20],
        "naming_fault": "" if document.is_controlled else naming_error(Conventions.current(), visible[0]),
        "downloads": downloads.visible_downloads(actor).filter(version__document=document)[:20]
        if actor.has(TEAM)
        else [],
        "entries": audit.history_of(actor, document) if actor.has(TEAM) else [],
        "may_upload": actor.has(access.UPLOADERS) and not document.is_controlled,
        "may_describe": actor.has(access.UPLOADERS if access.private_side_of(document) else EDITORS),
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

    show_field = {"title": not document, "publish": actor.has(EDITORS)}
    form_class = partial(UploadForm, without=[name for name in show_field if not show_field[name]])
    title = gettext("New version of {document}").format(document=document) if document else gettext("Upload a document")
    back = document.get_absolute_url() if document else project_url("document_list")
    return form_page(request, form_class, save, title=title, submit=gettext("Upload"), back=back)


def document_edit(request: ProjectRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(access.visible_documents(request.actor), pk=pk)
    if not access.private_side_of(document):
        request.actor.require(EDITORS)

    def save(form: forms.Form) -> HttpResponse:
        services.update_document(actor=request.actor, document_id=pk, **form.cleaned_data)
        return redirect(document)

    initial = {"title": document.title, "description": document.description, "tags": document.tags}
    back = document.get_absolute_url()
    return form_page(
        request,
        DescriptionForm,
        save,
        title=gettext("Edit {document}").format(document=document),
        initial=initial,
        back=back,
        guarded=True,
    )


def version_download(request: ProjectRequest, pk: int) -> HttpResponseBase:
    version = get_object_or_404(access.visible_versions(request.actor), pk=pk)
    return downloads.download(request, version, inline="save" not in request.GET)


def version_thumbnail(request: ProjectRequest, pk: int) -> HttpResponse:
    require_clean_scan(version := get_object_or_404(access.visible_versions(request.actor), pk=pk))
    picture = get_object_or_404(Inspection.objects.exclude(thumbnail=None), content_hash=version.sha256).thumbnail
    return HttpResponse(bytes(picture or b""), "image/jpeg", headers={"Cache-Control": "private, max-age=86400"})
