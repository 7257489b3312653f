"""The limit on a request's size, and the answer to a request that is over it."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext

# The server sets this key in the WSGI environment of a request whose body it has refused.
_TOO_LARGE = "portal.too_large"
# Room beside the files for a form's other fields, which Django limits to 2.5 MB, and for each part's headers.
_FORM_ALLOWANCE = 4 << 20


def _request_limit() -> int:
    return settings.MAX_UPLOAD_SIZE + _FORM_ALLOWANCE


def _too_large_response(request: HttpRequest) -> HttpResponse:
    message = gettext(
        "This upload is too large. The limit is {limit:,} MB for one file, or for all the files that are sent together."
    ).format(limit=settings.MAX_UPLOAD_SIZE >> 20)
    response: HttpResponse
    if request.path.startswith("/api/"):
        response = JsonResponse({"detail": message}, status=413)
    else:
        response = HttpResponse(render_to_string("413.html", {"message": message}), status=413)
    response["Content-Length"] = len(response.content)
    return response
