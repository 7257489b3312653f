"""Upload links, as the contractor sees them."""

from django.conf import settings
from django.contrib import messages
from django.db.models import Max
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from handover.models import UploadLink
from handover.services.submittals import assignments, links
from portal import mail
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def show_upload_links(
    request: ProjectRequest, links: assignments.UploadLinkPaths, back: str, news: str
) -> HttpResponse:
    """Show new upload links on their own page, since they cannot be shown again. With no links, redirect back."""
    if not links:
        messages.success(request, news)
        return redirect(back)
    shown = {email: mail.site_url(path) for email, path in links.items()}
    context = {
        "title": news.rstrip(".") if settings.SENDS_EMAIL else gettext("Send these links"),
        "links": shown,
        "back": back,
        "is_mailed": settings.SENDS_EMAIL,
    }
    response = render(request, "handover/submittals/links_made.html", context)
    response["Cache-Control"] = "no-store"
    return response


def link_list(request: ProjectRequest) -> HttpResponse:
    newest = links.valid_upload_links().values("email", "company").annotate(last=Max("pk")).values("last")
    shown = UploadLink.objects.filter(pk__in=newest).select_related("company")
    return render(request, "handover/submittals/link_list.html", {"title": gettext("Upload links"), "links": shown})


def revoke(request: ProjectRequest, pk: int) -> HttpResponse:
    link = get_object_or_404(UploadLink, pk=pk)
    links.revoke_links(actor=request.actor, link_id=pk)
    messages.success(request, gettext("The links for {email} no longer work.").format(email=link.email))
    return redirect(project_url("uploadlink_list"))
