"""Paging for rows that are not shown in the shared list page. `portal/paging.html` renders the links."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.generic.lists import PAGE_SIZE


def page_of(request: HttpRequest, rows: QuerySet[Any], parameter: str = "page") -> Any:
    """The page that the URL's `parameter` names, with the `previous_url` and `next_url` that it has."""
    page: Any = Paginator(rows, PAGE_SIZE).get_page(request.GET.get(parameter))

    def url(number: int) -> str:
        query = request.GET.copy()
        query[parameter] = str(number)
        return f"?{query.urlencode()}"

    page.previous_url = url(page.number - 1) if page.has_previous() else ""
    page.next_url = url(page.number + 1) if page.has_next() else ""
    return page
