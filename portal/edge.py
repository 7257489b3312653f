"""The outermost middleware: health checks, the request's id, the access log and the content security policy."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

from portal import health
from portal.logs import current_id

logger = logging.getLogger("portal.requests")


def _readiness() -> HttpResponse:
    """It names the parts only. The causes go to the log."""
    for cause in (faults := health.faults()).values():
        logger.warning("%s", cause)
    return JsonResponse(
        {part: "down" if part in faults else "up" for part in health.probes()}, status=503 if faults else 200
    )


def _drop_body(response: Any) -> None:
    """waitress sends whatever it is given, and a client would take that for the next response."""
    if response.streaming:
        response.streaming_content = ()
    else:
        response.content = b""


class EdgeMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given, start = request.headers.get("X-Request-ID", ""), time.perf_counter()
        # Not reset afterwards, since Django logs a server error once the middleware has returned.
        current_id.set(given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else uuid.uuid4().hex)
        # Before the checks of host and scheme, since a probe comes by address and without TLS.
        if request.path in ("/healthz", "/readyz"):
            response = _readiness() if request.path == "/readyz" else JsonResponse({"portal": "up"})
        else:
            response = self.get_response(request)
        response["X-Request-ID"] = current_id.get()
        # A browser's PDF viewer would not run under it.
        if response.get("Content-Type", "").startswith("text/html") and not (
            settings.DEBUG and response.status_code >= 400
        ):
            # The identity provider sends the sign-in form on to hosts of its own choice.
            is_sso = settings.OIDC_URL and request.path == "/accounts/login/"
            forms = "" if is_sso else "; form-action 'self'"
            response["Content-Security-Policy"] = settings.CONTENT_SECURITY_POLICY + forms
        if request.method == "HEAD":
            _drop_body(response)
        took = 1000 * (time.perf_counter() - start)
        logger.info("%s %s %s %.0f ms", request.method, ascii(request.path)[1:-1], response.status_code, took)
        return response
