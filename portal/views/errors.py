import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext

from portal.logs import current_id
from portal.outages import outage


def server_error(request: HttpRequest) -> HttpResponse:
    """It must not need the database."""
    cause = outage(sys.exc_info()[1])
    status = 503 if cause else 500
    said = (
        gettext("{cause}, so this could not be done.").format(cause=cause)
        if cause
        else gettext("The fault is the portal's.")
    )
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": f"{said} The log has it as {current_id.get()}."}, status=status)
    return HttpResponse(render_to_string("500.html", {"said": said, "id": current_id.get()}), status=status)
