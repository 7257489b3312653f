"""Keeps a NUL character in a URL away from the database. PostgreSQL cannot hold one, or compare text with one."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse

_REFUSAL = "Null characters are not allowed."


class NulCharacterMiddleware:
    """Reads a NUL as the replacement character, as Django does with invalid UTF-8, so it matches nothing.

    The API instead refuses a query that has one, as it does a field of a request's body.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request.path, request.path_info = (path.replace("\0", "\ufffd") for path in (request.path, request.path_info))
        query = request.META.get("QUERY_STRING", "").replace("\0", "%00")
        if "%00" in query:
            if request.path.startswith("/api/"):
                names = [name for name, values in request.GET.lists() if "\0" in name + "".join(values)]
                detail = " ".join(f"{name}: {_REFUSAL}" for name in names)
                return JsonResponse(
                    {"detail": detail, "fields_at_fault": {name: [_REFUSAL] for name in names}}, status=400
                )
            request.META["QUERY_STRING"] = query.replace("%00", "%EF%BF%BD")
            # Django parses the query when it is first used, and keeps the result.
            vars(request).pop("GET", None)
        return self.get_response(request)
