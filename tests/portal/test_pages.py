"""What all pages share: the time zone, the error pages, the policy, and text that is marked for translation."""

import re
from datetime import UTC, datetime

import pytest
from django.http import HttpResponse
from django.test import Client

from portal.models import LogEntry
from portal.web.middleware import RequestMiddleware
from tests.support.forms import fields_on
from tests.support.portal import client_of, member, url
from tests.support.servers import ROOT


def test_times_are_shown_in_the_projects_zone(project):
    client, page = client_of(member(project, "admin")), url(project, "project_settings")
    client.post(page, fields_on(client.get(page)) | {"time_zone": "Pacific/Auckland"})
    LogEntry.objects.update(at=datetime(2026, 6, 30, 23, 30, tzinfo=UTC))
    assert "01-Jul-2026 11:30" in client.get(url(project, "project_log")).text


def test_error_pages_say_what_happened_and_lead_back(project, monkeypatch):
    (client := Client(raise_request_exception=False)).force_login(member(project, "owner").user)
    monkeypatch.setattr("handover.views.home.queue_counts", lambda actor: 1 / 0)
    for path, status, words in [
        ("team/", 403, "Project admin"),
        ("nothing/", 404, "no such page"),
        ("", 500, "The portal had an internal error"),
    ]:
        response = client.get(f"/p/depot/{path}")
        assert (response.status_code, words in response.text, "Back to" in response.text) == (status, True, True)
        assert "default-src 'self'" in response["Content-Security-Policy"]
    assert response["X-Request-ID"] in response.text


def test_head_has_a_length_and_no_body(rf):
    response = RequestMiddleware(lambda request: HttpResponse("body", headers={"Content-Length": 4}))(rf.head("/"))
    assert (response["Content-Length"], response.content) == ("4", b"")


def test_a_new_project_shows_its_first_steps_to_those_who_can_take_them(project):
    def steps(role):
        context = client_of(member(project, role)).get(project.get_absolute_url()).context
        return [step.is_done for step in context["steps"]]

    assert [steps(role) for role in ("admin", "designer", "owner")] == [[False] * 5, [False] * 2, []]
    assert steps("admin") == [True, False, False, False, False]


PAGES = list(ROOT.glob("templates/**/*.html"))


@pytest.mark.parametrize("folder", sorted({path.parent.name for path in PAGES} - {"reports", "offline"}))
def test_the_templates_text_is_marked_for_translation(folder):
    marked = (
        r"(?s){% blocktranslate.*?endblocktranslate %}|{% block main_class %}.*?{% endblock %}|{%.*?%}|{{.*?}}|{#.*?#}"
    )
    for path in (path for path in PAGES if path.parent.name == folder):
        left = re.sub(r"(?s)<code.*?</code>|<[^>]*>|&\w+;|Handover Portal", "", re.sub(marked, "", path.read_text()))
        assert re.findall(r"[A-Za-z]{2,}", left) == [], path
