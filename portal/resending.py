"""A form that is sent twice, by a double click or a retry, is acted on once.

Django masks the CSRF token anew for each page, so the same token with the same values is the same form again.
"""

import hashlib
import time
from collections.abc import Callable
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.translation import gettext

_AT_WORK = "at work"
_REMEMBERED_SECONDS = 120
_PATIENCE_SECONDS = 30


def _key(request: HttpRequest) -> str:
    if request.method != "POST" or not request.path.startswith(("/p/", "/upload/", "/projects/", "/admin/")):
        return ""
    files = [(name, file.name, file.size) for name, given in request.FILES.lists() for file in given]
    sent = ascii([request.user.pk, request.get_full_path(), list(request.POST.lists()), files])
    return f"form-{hashlib.sha256(sent.encode()).hexdigest()}" if "csrfmiddlewaretoken" in request.POST else ""


class ResendingMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if key := getattr(request, "form_key", ""):
            # A form that was refused, or that shows a secret, did not redirect, and may be sent again.
            if response.status_code == 302:
                cache.set(key, response["Location"], _REMEMBERED_SECONDS)
            else:
                cache.delete(key)
        return response

    def process_view(self, request: Any, *_: Any) -> HttpResponse | None:
        deadline, key = time.monotonic() + _PATIENCE_SECONDS, _key(request)
        while key and not cache.add(key, _AT_WORK, _REMEMBERED_SECONDS):
            if (outcome := cache.get(key)) not in (_AT_WORK, None):
                return HttpResponseRedirect(outcome)
            if outcome is None and not cache.has_key(key) and time.monotonic() > deadline - _PATIENCE_SECONDS + 1:
                # The database takes no note, as when it is full. The view will say so.
                return None
            if time.monotonic() > deadline:
                reason = gettext(
                    "This form was sent a moment ago, and is still being worked on. Look for its result first."
                )
                return render(request, "portal/refused.html", {"reason": reason}, status=409)
            time.sleep(0.1)
        request.form_key = key
        return None
