"""One project's work beside another's, on a running portal with its default worker."""

import json
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.support.pdfs import slow_pdf, text_pdf
from tests.support.servers import free_ports, manage, served, wait_for
from tests.support.stack import _PEOPLE, Visitor

ROLES = "admin contractor"
START_ENDLESS_TASKS = """
from portal.models import Project, User
from portal.tasks import start_task
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.tasks import endless
with in_project(project := Project.objects.get(slug="greedy")):
    actor = Actor.for_user(User.objects.get(email__endswith="@greedy.example.com"), project)
    print(*(start_task(actor, endless, number=number).pk for number in range(5)))
"""


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    data, (port,) = tmp_path_factory.mktemp("turns") / "data", free_ports()
    # The slow files are not refused during the test, so nothing goes through merely because they have ended.
    with served(data, port, PORTAL_MAX_DOCUMENT_SECONDS="3600", PORTAL_MAX_PAGE_SECONDS="3600"):
        wanted = {slug: [ROLES] for slug in ("slow", "greedy", "other")}
        people = json.loads(shell(data, _PEOPLE.format(wanted=wanted)))
        site = SimpleNamespace(webs=[SimpleNamespace(url=f"http://127.0.0.1:{port}")])
        yield SimpleNamespace(data=data, **{facts[0]: Visitor(site, *facts) for facts in people.values()})


def shell(data, program):
    done = manage(data, "shell", "-v0", "-c", program)
    assert done.returncode == 0, done.stderr
    return done.stdout


def query(portal, sql):
    with closing(sqlite3.connect(portal.data / "portal.sqlite3")) as database:
        return [row[0] for row in database.execute(sql)]


def expect(portal, sql, wanted):
    def check():
        assert query(portal, sql) == wanted

    wait_for(check, sql)


def export_and_mail_go_through(portal, visitor, address):
    export = visitor.ended("exports", visitor.post("exports/", format="register"))
    assert export["task"]["state"] == "done"
    item = visitor.post("submittals/", name="Pump manual")["id"]
    visitor.post("register/assign/", submittals=[item], emails=[address], company="Maker")

    def mail_was_sent():
        assert any(address in path.read_text() for path in (portal.data / "mail").iterdir())

    wait_for(mail_was_sent, "the mail")


@pytest.mark.xdist_group("turns")
def test_a_project_with_endless_tasks_leaves_room_and_can_cancel_them(portal):
    ids = shell(portal.data, START_ENDLESS_TASKS).split()
    states = f"SELECT state FROM portal_task WHERE id IN ({', '.join(ids)}) ORDER BY state DESC"
    expect(portal, states, ["running"] * 2 + ["queued"] * 3)
    export_and_mail_go_through(portal, portal.other, "first@example.com")
    assert query(portal, states) == ["running"] * 2 + ["queued"] * 3
    first, *others = query(portal, states.replace("SELECT state", "SELECT id"))
    portal.greedy.post(f"tasks/{first}/cancel/")
    expect(portal, states, ["running", "running", "queued", "queued", "failed"])
    for pk in reversed(others):
        portal.greedy.post(f"tasks/{pk}/cancel/")
    expect(portal, states, ["failed"] * 5)


@pytest.mark.xdist_group("turns")
def test_three_slow_pdfs_in_one_project_do_not_hold_up_another(portal):
    for number in range(3):
        portal.slow.api("POST", "versions/", files={"file": (f"slow-{number}.pdf", slow_pdf(str(number)))})
    expect(portal, "SELECT sum(attempts) > 0 FROM documents_inspection", [1])
    export_and_mail_go_through(portal, portal.other, "second@example.com")
    portal.other.api("POST", "versions/", files={"file": ("sheet.pdf", text_pdf("Impeller"))})
    expect(portal, "SELECT read_at IS NOT NULL FROM documents_inspection ORDER BY id", [0, 0, 0, 1])
    assert portal.slow.page("documents/").ok and portal.other.send("GET", "/readyz").ok
