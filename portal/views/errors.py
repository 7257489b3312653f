"""The server error page."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext

from portal.conf.logs import current_id
from portal.db.outages import describe_outage


def server_error(request: HttpRequest) -> HttpResponse:
    """Render the 500 or 503 response without using the database, which may be down."""
    cause = describe_outage(sys.exc_info()[1])
    status = 503 if cause else 500
    message = (
        gettext("{cause}, so this could not be done.").format(cause=cause)
        if cause
        else gettext("The portal had an internal error.")
    )
    if request.path.startswith("/api/"):
        return JsonResponse(
            {"detail": f"{message} The reference in the server log is {current_id.get()}."}, status=status
        )
    return HttpResponse(render_to_string("500.html", {"said": message, "id": current_id.get()}), status=status)
