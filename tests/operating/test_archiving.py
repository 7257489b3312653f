"""An archived project can be read and exported, and access can be taken away. Nothing else changes."""

import pytest
from django.conf import settings as django_settings
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils.module_loading import import_string

from handover.models import Assignment, Export, Floor, Readiness, UploadLink
from handover.services.closeout import readiness
from handover.services.records.editing import save_record
from handover.tasks import send_digests
from portal.errors import Refused
from portal.models import Invitation, LogEntry, Mail, Membership, OperatorLogEntry, Task, Token, User
from portal.services.invitations import invite
from portal.services.operating import archive_project, reopen_project
from portal.services.tokens import create_token
from portal.tenancy.actors import Actor
from tests.support.files import small_building, workbook
from tests.support.portal import PASSWORD, bring_in, client_of, everything, member, new_project, upload, url, work
from tests.support.submittals import Team

pytestmark = pytest.mark.database


def test_the_operator_archives_and_reopens_after_confirming(project, root):
    client, admin = client_of(root), member(project, "admin")
    assert "nobody can change anything" in client.get(url(project, "operator_archive")).text
    assert not OperatorLogEntry.objects.exists()
    client.post(url(project, "operator_archive"))
    assert "This project was archived on" in client_of(admin).get(url(project, "project_home")).text
    assert "already archived" in client.post(url(project, "operator_archive")).text
    # This actor was made before the project was archived.
    with pytest.raises(Refused, match="is archived"):
        save_record(actor=admin, model=Floor, values={"name": "Roof"})
    save_record(actor=Actor.as_operator(new_project("other")), model=Floor, values={"name": "Roof"})

    client.post(url(project, "operator_reopen"))
    save_record(actor=admin, model=Floor, values={"name": "Roof"})
    assert list(OperatorLogEntry.objects.values_list("action", "operator")) == [
        ("reopened", root.pk),
        ("archived", root.pk),
    ]
    assert LogEntry.objects.filter(action="project.archived", user=root).exists()
    with pytest.raises(PermissionDenied):
        archive_project(operator=admin.user, project=project)


def test_every_way_in_is_refused(project, tmp_path):
    team = Team(project)
    link, floor = team.ask_guest(team.item()), save_record(actor=team.admin, model=Floor, values={"name": "Roof"})
    invitation = invite(actor=team.admin, email="new@example.com", company="New", roles=["owner"])[1]
    token = {"Authorization": f"Bearer {create_token(actor=team.admin, name='sync', days=1, may_write=True)}"}
    (path := tmp_path / "in.xlsx").write_bytes(workbook(**small_building()))
    with pytest.raises(CommandError, match="Add --yes"):
        call_command("archive_project", "depot")
    call_command("archive_project", "depot", "--yes")
    before, client = everything(), client_of(team.admin)

    page = client.post(url(project, "floor_add"), {"name": "Attic"})
    api = Client().post(url(project, "api_floor_list"), {"name": "Attic"}, "application/json", headers=token)
    assert (page.status_code, api.status_code) == (409, 409)
    guest_page = reverse("guest_detail", args=[link, Assignment.objects.get().pk])
    for response in (
        page,
        api,
        Client().post(guest_page, {"files": SimpleUploadedFile("a.txt", b"a")}),
        Client().post(reverse("invitation_accept", args=[invitation]), {"name": "New", "password": PASSWORD}),
        client.post(
            change := reverse("admin:handover_floor_change", args=[floor.pk]),
            {field.name: field.value() or "" for field in client.get(change).context["adminform"].form}
            | {"name": "Attic"},
        ),
    ):
        assert "is archived" in response.text
    with pytest.raises(CommandError, match="is archived"):
        call_command("import_file", "depot", path)
    assert everything() == before and not User.objects.filter(email="new@example.com").exists()
    assert Client().get(url(project, "api_floor_list"), headers=token).json()["count"] == 1


def test_a_form_cannot_be_filled_in(project):
    client = client_of(member(project, "admin"))
    assert "<fieldset disabled>" not in client.get(url(project, "floor_add")).text
    archive_project(operator=None, project=project)
    assert "<fieldset disabled>" in client.get(url(project, "floor_add")).text
    assert "<fieldset disabled>" not in client.get(url(project, "vault")).text


def test_the_operator_sees_a_whole_export_and_other_tasks_while_they_wait(project, root):
    client_of(member(project, "admin")).post(url(project, "export_cobie"))
    assert "Cancel" in client_of(root).post(reverse("operator_export", args=[project.slug]), follow=True).text
    assert Export.objects.get().filename in client_of(root).get(reverse("task_queue")).text


def test_reading_and_exporting_go_on(project, monkeypatch):
    bring_in(admin := member(project, "admin"), small_building())
    version, client = upload(admin, "notes.txt", b"notes", publish=True), client_of(admin)
    archive_project(operator=None, project=project)
    # A large project is assessed in a task.
    monkeypatch.setattr(readiness, "_SMALL", 0)
    for page in (
        url(project, "gap_list"),
        url(project, "search") + "?q=notes",
        url(project, "version_download", version.pk),
    ):
        assert client.get(page).status_code == 200
    client.post(url(project, "export_cobie2007"))
    assert client.post(url(project, "api_export_list"), {"format": "cobie"}, "application/json").status_code == 202
    client.post(url(project, "vault"))
    work()
    assert set(Task.objects.values_list("state", "error")) == {("done", "")}
    assert Readiness.objects.get().total and Export.objects.exclude(sha256="").count() == 2
    assert client.post(url(project, "export_delete", Export.objects.first().pk)).status_code == 409


def test_access_can_still_be_taken_away(project):
    team = Team(project)
    team.ask_guest(team.item())
    create_token(actor=team.owner, name="sync", days=1)
    invitation = invite(actor=team.admin, email="new@example.com", company="New", roles=["owner"])[0]
    archive_project(operator=None, project=project)
    client_of(team.contractor).post(url(project, "uploadlink_revoke", UploadLink.objects.get().pk))
    admin = client_of(team.admin)
    admin.post(url(project, "token_revoke", Token.objects.get().pk))
    admin.post(url(project, "invitation_revoke", invitation.pk))
    admin.post(url(project, "membership_remove", team.designer.membership.pk))
    assert UploadLink.objects.get().revoked_at and Token.objects.get().revoked_at and Invitation.objects.get().closed_at
    assert Membership.objects.get(user=team.designer.user).ended_at


def test_digests_stop_until_the_project_is_reopened(project, settings):
    settings.DIGEST_HOUR = 0
    team = Team(project)
    team.send(team.item(), {"one.txt": b"one"})
    Mail.objects.all().delete()
    archive_project(operator=None, project=project)
    send_digests.call_local()
    assert not Mail.objects.exists()
    reopen_project(operator=None, project=project)
    User.objects.update(digest_sent_on=None)
    send_digests.call_local()
    assert Mail.objects.filter(to=team.representative.user.email).exists()


def test_the_allowed_views_exist():
    for path in django_settings.ALLOWED_WHILE_ARCHIVED:
        if "." in path:
            assert f"{(view := import_string(path)).__module__}.{view.__name__}" == path
