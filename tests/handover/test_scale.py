"""What holds as a project grows. Times are the benchmark's concern."""

import io
from datetime import date
from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from handover.models import Assignment, Component, ProductType, RegisterItem, Schedule
from handover.services.closeout import readiness
from handover.services.closeout.readiness import assess_project
from handover.services.importing import imports
from handover.services.records.editing import save_record
from handover.services.submittals import assignments, register, schedule, work_queues
from portal.models import LogEntry, Membership, Task
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.benchmarks import crowd
from tests.support.files import pump, small_building, workbook
from tests.support.portal import bring_in, client_of, member, new_project, url, work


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


def at_two_sizes(measure, members=(15, 45)):
    found = []
    for size, count in zip((1, 3), members, strict=True):
        with in_project(project := new_project(f"size-{size}")):
            crowd.fill(project, items=60 * size, documents=60 * size, members=count)
            found.append(measure(project))
    return found


@pytest.mark.database
def test_submittal_document_and_team_pages_take_as_many_queries_in_a_larger_project(db):
    few, many = at_two_sizes(crowd.query_counts)
    assert few == many


@pytest.mark.database
def test_bulk_actions_make_no_query_for_each_item(db):
    def measure(project):
        people, open_items = crowd.actors(), RegisterItem.objects.filter(status="open")
        ids, types = list(open_items.values_list("pk", flat=True)), list(ProductType.objects.all())
        Schedule.objects.filter(item__in=ids[::4]).update(withdrawn_at=timezone.now())
        by_contractor = {"actor": people["contractor"], "item_ids": ids}
        by_owner = {"actor": people["representative"]}
        actions = [
            partial(schedule.set_dates, **by_contractor, values={"lead_days": 10.0, "activity": "Plant"}),
            lambda: schedule.record_concurrence(**by_owner, item_ids=ids, concurs=True, note="", seen=timezone.now()),
            partial(assignments.assign, **by_contractor, emails=["new@example.com"], company=f"Fans for {project}"),
            lambda: assignments.remind(actor=people["contractor"], assignment_id=Assignment.objects.last().pk),
            partial(register.generate_items, actor=people["admin"], product_types=types, wanted=["warranty"]),
            lambda: register.accept_register(**by_owner, seen=timezone.now()),
        ]
        return list(map(crowd.count_queries, actions))

    # Each member who is notified costs one e-mail, so both projects have the same number of them.
    few, many = at_two_sizes(measure, members=(15, 15))
    # SQLite takes a bulk insert in batches of some dozens of rows.
    assert all(large <= small + 2 for small, large in zip(few, many, strict=True)), (few, many)


@pytest.mark.database
def test_dates_set_in_bulk_are_saved_and_logged_as_one_record_is(project):
    actor, values = member(project, "admin", "contractor"), {"submit_by": date(2027, 3, 1)}
    alone, together = register.add_items(actor, [{"name": "Pump", "product_type": None}] * 2)
    for _ in ("adding", "changing"):
        pk = alone.schedule and alone.schedule.pk
        save_record(actor=actor, model=Schedule, pk=pk, values=values if pk else values | {"item": alone})
        assert schedule.set_dates(actor=actor, item_ids=[together.pk], values=values) == (1, 0)
        one, other = Schedule.objects.values("submit_by", "raw", "created_by")
        assert one == other and one["submit_by"] == values["submit_by"]
        later, earlier = LogEntry.objects.values_list("action", "changes")[:2]
        assert str(later).replace("#2", "#1") == str(earlier)
        Schedule.objects.update(submit_by=None, raw={"submit_by": "soon", "needed_on": "May"})


def test_a_project_with_many_submittals_and_few_assets_is_assessed_by_a_worker(project, monkeypatch):
    monkeypatch.setattr(readiness, "_SMALL", 2)
    register.add_items(actor := member(project, "admin"), [{"name": "Pump", "product_type": None}] * 3)
    assert not readiness.current_readiness(actor)[1] and Task.objects.count() == 1
    work()
    assert readiness.current_readiness(actor)[1]


def test_counts_that_members_share_are_made_once(project):
    crowd.fill(project, items=60, documents=10, members=15)
    actors, known = list(map(Actor.as_member, Membership.objects.order_by("pk"))), {}
    assert [work_queues.queue_counts(each, known) for each in actors] == list(map(work_queues.queue_counts, actors))
    assert crowd.count_queries(partial(work_queues.queue_counts, actors[0], known)) == 1


def test_a_long_list_of_requests_is_paged(project):
    crowd.fill(project, items=600, documents=10, members=5)
    client, path = client_of(supplier := crowd.actors()["supplier"]), url(project, "request_list")
    seen, query = [], "?page=1"
    while query:
        page = (response := client.get(path + query)).context["page"]
        seen, query = [*seen, *page], page.next_url
        assert len(page) <= 50 and query in response.text
    assert sorted(each.pk for each in seen) == [each.pk for each in assignments.open_requests_for(supplier)]
    assert client.get(f"{path}?sent=2").context["sent"].start_index() == 51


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
