"""Processes a form only once, even if a double click or a retry submits it twice.

Django masks the CSRF token differently on each page, so the same token with the same values means a repeat submission.
"""

import hashlib
import time
from collections.abc import Callable
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.utils.translation import gettext

_IN_PROGRESS = "at work"
_REMEMBERED_SECONDS = 120
_MAX_WAIT_SECONDS = 30


def _key(request: HttpRequest) -> str:
    if request.method != "POST" or not request.path.startswith(("/p/", "/upload/", "/projects/", "/admin/")):
        return ""
    if request.resolver_match and request.resolver_match.url_name == "task_cancel":
        # Noting the form is a write, and on SQLite it would wait for the very task that is to be stopped.
        return ""
    files = [(name, file.name, file.size) for name, given in request.FILES.lists() for file in given]
    sent = ascii([request.user.pk, request.get_full_path(), list(request.POST.lists()), files])
    return f"form-{hashlib.sha256(sent.encode()).hexdigest()}" if "csrfmiddlewaretoken" in request.POST else ""


class IdempotencyMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if key := getattr(request, "form_key", ""):
            # A form that was refused, or whose response shows a secret, does not redirect. It may be submitted again.
            if response.status_code == 302:
                cache.set(key, response["Location"], _REMEMBERED_SECONDS)
            else:
                cache.delete(key)
        return response

    def process_view(self, request: Any, *_: Any) -> HttpResponse | None:
        deadline, key = time.monotonic() + _MAX_WAIT_SECONDS, _key(request)
        while key and not cache.add(key, _IN_PROGRESS, _REMEMBERED_SECONDS):
            if (outcome := cache.get(key)) not in (_IN_PROGRESS, None):
                return HttpResponseRedirect(outcome)
            if outcome is None and not cache.has_key(key) and time.monotonic() > deadline - _MAX_WAIT_SECONDS + 1:
                # The cache cannot store the key, as when the database is full. The view will report the error.
                return None
            if time.monotonic() > deadline:
                reason = gettext(
                    "This form was just submitted and is still being processed. Check the result before you resubmit."
                )
                return render(request, "portal/refused.html", {"reason": reason}, status=409)
            time.sleep(0.1)
        request.form_key = key
        return None
