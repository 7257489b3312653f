from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from portal import tasks
from portal.models import Membership, Task
from tests.support.portal import member, work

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
