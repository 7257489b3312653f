"""The drag-and-drop upload page and the list of uploads. The page's script sends files through the API."""

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from documents.models import Upload
from documents.uploading.uploads import batches_of
from portal.conf.limits import LIMITS
from portal.generic.lists import Listing, list_page
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest

Step = Upload.State


def batch_list(request: ProjectRequest) -> HttpResponse:
    counted = {
        "filed": [Step.FILED],
        "to_be_filed": [Step.SENT, Step.STORED],
        "refused": [Step.REFUSED],
        "not_whole": [Step.OPEN],
    }
    counts = {name: Count("uploads", filter=Q(uploads__state__in=states)) for name, states in counted.items()}
    return list_page(
        request,
        Listing(("batch", *counted), search=()),
        batches_of(request.actor).filter(pk__in=Upload.objects.values("batch")).annotate(**counts).order_by("-pk"),
        title=gettext("Your uploads"),
        add_url=project_url("batch_add"),
        add_label=gettext("Upload"),
        empty=gettext("Drop many files, folders or zips at once. The portal proposes where each belongs."),
    )


def batch_add(request: ProjectRequest) -> HttpResponse:
    return render(
        request, "documents/drop.html", {"title": gettext("Upload documents"), "limit": LIMITS.upload_mb << 20}
    )
