"""The pages of a project with 6,000 submittals, 5,000 documents and 500 members, on a real server."""

import http.client
import sys
import time
from itertools import cycle, islice
from urllib.parse import urlencode

from tests.benchmarks.load import percentile, signed_in
from tests.benchmarks.measuring import REQUESTS, verdict
from tests.support.servers import free_ports, served

_CSRF_TOKEN = "b" * 32


def timed(connection, cookie, path, form=None):
    headers = {"Cookie": f"{cookie}; csrftoken={_CSRF_TOKEN}", "X-CSRFToken": _CSRF_TOKEN}
    headers |= {"Content-Type": "application/x-www-form-urlencoded"} if form else {}
    start = time.perf_counter()
    connection.request("POST" if form else "GET", path, form and urlencode(form), headers)
    (response := connection.getresponse()).read()
    assert response.status == (302 if form else 200), (path, response.status)
    return time.perf_counter() - start


def main(data):
    from handover.services.submittals.register import current_items
    from portal.tenancy.scoping import in_project
    from tests.benchmarks import crowd
    from tests.support.portal import new_project, url

    with in_project(small := new_project("small")):
        crowd.fill(small, items=600, documents=500, members=50)
        few = crowd.query_counts(small)
    with in_project(project := new_project("crowded")):
        crowd.fill(project, items=6000, documents=5000, members=500)
        many, pages, actors = crowd.query_counts(project), crowd.pages(project), crowd.actors()
        chosen = urlencode([("items", item.pk) for item in current_items().filter(status="open")[:600]])
    cookies, (port,) = {role: signed_in(actor.user) for role, actor in actors.items()}, free_ports()
    with served(data, port):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        for name, (path, roles) in pages.items():
            times = [timed(connection, cookies[role], path) for role in islice(cycle(roles), 2 + REQUESTS)]
            took, counts = percentile(times[2:], 95), [(many[name, role], few[name, role]) for role in roles]
            is_met = took < 200 and all(large <= tenth for large, tenth in counts)
            large, tenth = map(max, zip(*counts, strict=True))
            figures = f"95% in {took:.0f} ms, {large} queries | {tenth} queries"
            print(f"| crowded: {name} | {figures} | | 200 ms, no more queries: {verdict(is_met)} |", flush=True)
        form = {"members": actors["supplier"].user.email}
        took = timed(connection, cookies["contractor"], f"{url(project, 'items_assign')}?{chosen}", form)
        print(f"| crowded: assigning 600 items | {took:.2f} s | | | 2 s: {verdict(took <= 2)} |", flush=True)


if __name__ == "__main__":
    import django

    django.setup()
    main(sys.argv[1])
