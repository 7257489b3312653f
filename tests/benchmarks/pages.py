"""Run by the benchmark in the data folder of its large project: how long its pages take on a real server."""

import http.client
import random
import sys
import time

from tests.benchmarks.load import percentile, signed_in
from tests.support.servers import free_ports, served


def main(data):
    from handover.models import Component
    from handover.services.closeout.readiness import assess_project
    from portal.models import Project
    from portal.tenancy.actors import Actor
    from portal.tenancy.scoping import in_project
    from tests.support.portal import member

    project, chance = Project.objects.get(slug="ten"), random.Random(1)
    with in_project(project):
        cookie = signed_in(member(project, "admin", "contractor").user)
        assets = list(Component.objects.values_list("pk", "name"))
        assess_project(Actor.as_operator(project))
    lists = ("assets", "spaces", "types", "attributes", "systems")
    kinds = {
        "lists": lambda: f"{chance.choice(lists)}/?page={chance.randint(1, 20)}",
        "asset page": lambda: f"assets/{chance.choice(assets)[0]}/",
        "search": lambda: f"search/?q={chance.choice(assets)[1].split()[0].encode('ascii', 'ignore').decode()}",
        "project home": lambda: "",
    }
    (port,) = free_ports()
    with served(data, port):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        for name, path in kinds.items():
            times = []
            for _ in range(43):
                start = time.perf_counter()
                connection.request("GET", f"/p/ten/{path()}", headers={"Cookie": cookie})
                assert (response := connection.getresponse()).read() and response.status == 200
                times.append(time.perf_counter() - start)
            print(f"| ten Clinics: {name} | 95% in {percentile(times[3:], 95):.0f} ms | | | 200 ms |", flush=True)


if __name__ == "__main__":
    import django

    django.setup()
    main(sys.argv[1])
