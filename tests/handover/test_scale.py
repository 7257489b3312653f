"""What holds as a project grows. Times are the benchmark's concern."""

import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from handover.models import Component
from handover.services.closeout.readiness import assess_project
from handover.services.importing import imports
from tests.support.files import pump, small_building, workbook
from tests.support.portal import bring_in, client_of, member, url, work


def building(size):
    return small_building(
        Space=[{"Name": str(n), "FloorName": "Ground"} for n in range(size)],
        Type=[{"Name": f"Pump {n}"} for n in range(size)],
        Component=[
            pump(n, TypeName=f"Pump {n}", Space=str(n), SerialNumber=f"S-{n}", Description="Pump") for n in range(size)
        ],
        System=[{"Name": f"Loop {n}", "ComponentNames": f"P-{m}"} for n in range(size) for m in {0, n}],
        Attribute=[
            {"Name": f"Flow {n}", "SheetName": "Component", "RowName": f"P-{m}", "Value": 1}
            for n in range(size)
            for m in {0, n}
        ],
    )


@pytest.mark.database
def test_pages_take_as_many_queries_for_many_rows_as_for_few(project, operator):
    client, counts = client_of(member(project, "admin", "contractor")), []
    for size in (3, 40):
        bring_in(operator, building(size))
        assess_project(operator)
        pages = [url(project, f"{kind}_list") for kind in ("component", "space", "producttype", "system", "attribute")]
        pages += [
            Component.objects.get(name="P-0").get_absolute_url(),
            url(project, "search") + "?q=pump",
            url(project, "project_home"),
        ]
        counts.append({})
        for page in pages * 2:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page).status_code == 200
            counts[-1][page] = len(queries)
    assert counts[0] == counts[1]


def test_the_preview_asks_for_the_order_of_dates(project):
    client = client_of(actor := member(project, "admin"))
    book = workbook(**small_building(Component=[pump(1, InstallationDate="03/04/2026")]))
    batch = imports.start_import(actor=actor, workbook=("in.xlsx", io.BytesIO(book)))
    work()
    assert "The day comes first" in client.get(batch.get_absolute_url()).text
    client.post(batch.url("preview"), {"dates": "dmy"})
    work()
    page = client.get(batch.get_absolute_url())
    client.post(batch.url("apply"), {"fingerprint": page.context["preview"]["fingerprint"]})
    work()
    assert "The day comes first" not in page.text
    assert Component.objects.get().installations.get().installed_on.isoformat() == "2026-04-03"
