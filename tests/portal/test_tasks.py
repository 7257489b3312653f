import time
from contextlib import ExitStack, suppress
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from huey.contrib.djhuey import HUEY

from handover.services.closeout.exports import request_export
from portal import tasks
from portal.mail import retry_pending_mail
from portal.models import Company, LogEntry, Mail, Membership, Task, User
from portal.services.tasks import cancel_task
from portal.worker.turns import _Claim, _Turns
from tests.support.portal import client_of, member, url, work

calls = []


def note(actor, progress, word):
    progress(0.5, "Half way")
    calls.append((str(actor), word, tasks.task_status(Task.objects.get()).step))


@pytest.fixture
def task(project):
    calls.clear()
    return tasks.start_task(member(project, "designer"), note, word="hello")


def test_a_task_runs_once_as_the_person_who_asked_and_reports_progress(task):
    work()
    tasks.run_task.call_local(task.pk)
    assert calls == [("designer", "hello", "Half way")]
    assert Task.objects.get().state == "done"


def test_a_task_does_not_run_for_someone_who_has_left(task):
    Membership.objects.update(ended_at=timezone.now())
    work()
    assert (calls, Task.objects.get().state) == ([], "failed")


@pytest.mark.parametrize(("minutes", "attempts", "state"), [(0, 1, "running"), (10, 1, "done"), (10, 3, "failed")])
def test_a_dead_workers_task_is_run_again_up_to_a_cap(task, minutes, attempts, state):
    Task.objects.update(state="running", attempts=attempts, changed_at=timezone.now() - timedelta(minutes=minutes))
    tasks.recover_tasks()
    assert Task.objects.get().state == state


def test_expired_sign_ins_are_cleared(db):
    for key, days in (("old", -1), ("live", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days=days))
    tasks.clear_sessions.call_local()
    assert [each.pk for each in Session.objects.all()] == ["live"]


def keep_reporting(actor, progress):
    with actor.writing(actor.roles):
        Company.objects.create(name="Half done")
        while True:
            progress(0.5, "Working")
            time.sleep(0.01)


def spin(actor, progress):
    while True:
        with suppress(Exception):
            time.sleep(0.01)


def cancel_itself(actor, progress):
    cancel_task(actor=actor, task_id=Task.objects.get().pk)
    keep_reporting(actor, progress)


@pytest.mark.parametrize("function", [keep_reporting, spin])
def test_a_task_is_stopped_at_its_time_limit_and_rolled_back(operator, settings, monkeypatch, function):
    settings.TASK_SECONDS, settings.TASK_LEASE_SECONDS = 1, 2
    monkeypatch.setattr("portal.worker.watching._GRACE_SECONDS", 0.5)
    task = tasks.start_task(operator, function)
    work()
    task.refresh_from_db()
    assert (task.state, "time limit of 1 second" in task.error) == ("failed", True)
    assert not Company.objects.filter(name="Half done").exists()


def test_a_running_task_stops_when_it_is_cancelled(project, settings):
    settings.TASK_LEASE_SECONDS = 2
    tasks.start_task(member(project, "designer"), cancel_itself)
    work()
    assert Task.objects.values_list("state", "error").get() == ("failed", "designer cancelled this.")
    assert not Company.objects.filter(name="Half done").exists()


def test_only_its_owner_is_offered_to_cancel_a_waiting_export(project):
    owner, other = member(project, "owner"), member(project, "admin")
    export = request_export(actor=owner, format="cobie")
    page, cancel = export.get_absolute_url(), url(project, "task_cancel", export.task_id)
    assert [cancel in client_of(actor).get(page).text for actor in (owner, other)] == [True, False]
    assert client_of(other).post(cancel).status_code == 404
    assert "owner cancelled this." in client_of(owner).post(cancel, {"next": page}, follow=True).text
    work()
    export.refresh_from_db()
    assert (export.sha256, LogEntry.objects.filter(action="task.cancelled").count()) == ("", 1)
    again = client_of(owner).post(cancel, {"next": "//example.com/"}, follow=True)
    assert "has already ended" in again.text and again.redirect_chain == [(project.get_absolute_url(), 302)]


def test_a_project_leaves_a_thread_for_the_others_and_long_tasks_leave_the_rest_alone(settings):
    settings.WORKER_THREADS = {"long": 3, "short": 3, "mail": 2}
    turns = _Turns()
    turns.is_enforced = True
    claims = [
        ("long", 1, "a"),
        ("long", 1, "a"),
        ("long", 1, "b"),
        ("long", 1, "c"),
        ("long", 2, "a"),
        ("long", 3, "a"),
    ]
    with ExitStack() as running:
        taken = [running.enter_context(turns.take(_Claim(*claim))) for claim in claims]
        assert taken == [True, False, True, False, True, False]
        waiting = {1: _Claim("long", 3, "a"), 2: _Claim("short", 1, "d"), 3: _Claim("mail", None, 7)}
        assert sorted(turns.choose(waiting)) == [2, 3]
    # The project that got no turn goes first, and each gets one thread before any gets a second.
    waiting = {pk: _Claim("long", project, pk) for pk, project in enumerate([1, 1, 1, 2, 2, 3])}
    assert turns.choose(waiting) == [5, 0, 3]


@pytest.fixture
def queue_state(client, settings, monkeypatch):
    HUEY.flush()
    operator = client_of(User.objects.create_superuser("operator@example.com"))

    def state():
        ready, page = client.get("/readyz"), operator.get("/queue/").text
        assert (ready.status_code == 503) == ("The queue is not moving." in page) == (ready.json()["queue"] != "up")
        return ready.json()["queue"]

    return state


def test_a_queue_that_does_not_move_is_shown(task, queue_state):
    assert queue_state() == "up"
    Task.objects.update(changed_at=timezone.now() - timedelta(minutes=6))
    assert queue_state() == "stalled"
    work()
    assert queue_state() == "up"


def test_waiting_for_the_projects_own_running_task_is_no_stall(task, queue_state):
    running = Task.objects.create(project=task.project, function="long", state="running")
    Task.objects.update(changed_at=timezone.now() - timedelta(minutes=6))
    HUEY.put(f"task-{running.pk}", {"beat": time.time()})
    assert queue_state() == "up"
    HUEY.put(f"task-{running.pk}", {"beat": time.time() - 400})
    assert queue_state() == "stalled"


def test_mail_that_no_worker_tries_is_a_stall(db, queue_state):
    Mail.objects.create(to="a@example.com", subject="Hello", due_at=timezone.now() - timedelta(minutes=6))
    assert queue_state() == "stalled"
    retry_pending_mail()
    assert queue_state() == "up"
