"""The outermost middleware: health checks, the request's id, the access log and the content security policy."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

from portal.conf.logs import current_id
from portal.web import health
from portal.web.too_large import _TOO_LARGE, _too_large_response
from portal.worker.backlog import _stall_reason

logger = logging.getLogger("portal.requests")
_ALLOWS_WEBASSEMBLY = "_allows_webassembly"


def _readiness() -> HttpResponse:
    """Report each component as up or down, or the queue as stalled. The causes go only to the log."""
    faults = health.failed_probes()
    states = {part: "down" if part in faults else "up" for part in health.probes()}
    if states["database"] == states["queue"] == "up" and (reason := _stall_reason()):
        states["queue"], faults["queue"] = "stalled", reason
    for cause in faults.values():
        logger.warning("%s", cause)
    return JsonResponse(states, status=503 if faults else 200)


def _drop_body(response: Any) -> None:
    """Empty the body of a HEAD response. waitress would send it, and the client would read it as the next response."""
    if response.streaming:
        response.streaming_content = ()
    else:
        response.content = b""


def allow_webassembly(response: HttpResponse) -> HttpResponse:
    """Let this page's scripts compile WebAssembly. They still come only from the portal, and cannot use `eval`."""
    setattr(response, _ALLOWS_WEBASSEMBLY, True)
    return response


class RequestMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given, start = request.headers.get("X-Request-ID", ""), time.perf_counter()
        # The id is not reset afterwards, because Django logs a server error after the middleware has returned.
        current_id.set(given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else uuid.uuid4().hex)
        if request.META.get(_TOO_LARGE):
            response = _too_large_response(request)
        # Health probes come by IP address and without TLS, so answer them before the host and scheme are checked.
        elif request.path in ("/healthz", "/readyz"):
            response = _readiness() if request.path == "/readyz" else JsonResponse({"portal": "up"})
        else:
            response = self.get_response(request)
        response["X-Request-ID"] = current_id.get()
        # Only HTML gets the content security policy, because it would stop a browser's PDF viewer.
        if response.get("Content-Type", "").startswith("text/html") and not (
            settings.DEBUG and response.status_code >= 400
        ):
            # The identity provider may redirect the sign-in form to any host, so that page gets no `form-action`.
            is_sso = settings.OIDC_URL and request.path == "/accounts/login/"
            forms = "" if is_sso else "; form-action 'self'"
            scripts = "; script-src 'self' 'wasm-unsafe-eval'" if hasattr(response, _ALLOWS_WEBASSEMBLY) else ""
            response["Content-Security-Policy"] = settings.CONTENT_SECURITY_POLICY + scripts + forms
        if request.method == "HEAD":
            _drop_body(response)
        elapsed_ms = 1000 * (time.perf_counter() - start)
        logger.info("%s %s %s %.0f ms", request.method, ascii(request.path)[1:-1], response.status_code, elapsed_ms)
        return response
