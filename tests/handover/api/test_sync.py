"""Each way in which a row changes without being edited, and what a sync must not give away."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.utils import timezone

from documents import services as vault
from documents.models import State
from handover import models
from handover.api.feeds import record_feed
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import restore_record, withdraw_record
from handover.services.routing.reviewers import assign_reviewers
from handover.services.submittals import schedule
from portal.errors import Stale
from portal.services.projects import change_member
from portal.tenancy.roles import EDITORS
from tests.support.api import Api, SyncedCopy
from tests.support.portal import member, upload
from tests.support.submittals import Team

pytestmark = pytest.mark.database


@pytest.fixture
def team(project):
    return Team(project)


def copies(actor, paths):
    api = Api(actor)
    return [SyncedCopy(api, path) for path in paths.split()]


def add(actor, model, name="One", **values):
    return save_record(actor=actor, model=model, values={"name": name} | values)


def move(actor, version, state):
    vault.change_version_state(actor=actor, version_id=version.pk, state=state)


def assert_unmoved(*copies):
    for copy in copies:
        before = copy.until
        assert copy.check() == {"count": 0, "modified_until": before, "next": None, "results": []}, copy.path


def test_a_withdrawn_asset_leaves_its_lists_without_outdating_their_etags(team):
    asset, other = add(team.admin, models.Component, "A"), add(team.admin, models.Component, "B")
    installed = save_record(actor=team.admin, model=models.Installation, values={"component": asset})
    system = add(team.admin, models.System, components=[asset, other])
    add(team.admin, models.Certification, installations=[installed])
    systems, certifications = copies(team.owner, "systems/ certifications/")
    etag = systems.rows[system.pk]["etag"]
    withdraw_record(actor=team.admin, model=models.Component, pk=asset.pk)
    assert systems.check()["results"][0]["components"] == [other.pk]
    assert certifications.check()["results"][0]["installations"] == []
    restore_record(actor=team.admin, model=models.Component, pk=asset.pk)
    assert certifications.check()["results"][0]["installations"] == [installed.pk]
    assert systems.check()["results"][0]["etag"] == etag
    save_record(actor=team.admin, model=models.Component, pk=asset.pk, values={"name": "Z"})
    assert_unmoved(systems)


def test_the_owner_does_not_learn_that_a_submittal_was_withdrawn(team):
    add(team.admin, models.Manual, register_items=[item := team.item()])
    (owners,), (designers,) = copies(team.owner, "manuals/"), copies(team.designer, "manuals/")
    withdraw_record(actor=team.admin, model=models.RegisterItem, pk=item.pk)
    assert designers.check()["results"][0]["register_items"] == []
    assert_unmoved(owners)


def test_a_link_comes_when_it_is_shared_and_goes_when_it_moves_to_a_draft(team):
    shared, draft = upload(team.contractor), upload(team.contractor, "draft.pdf")
    link = add(team.contractor, models.DocumentLink, document=shared.document)
    never_seen = add(team.contractor, models.DocumentLink, "Two", document=draft.document)
    (designers,), (owners,) = copies(team.designer, "document-links/"), copies(team.owner, "document-links/")
    for document in (shared.document, draft.document):
        save_record(actor=team.contractor, model=models.DocumentLink, pk=never_seen.pk, values={"document": document})
    move(team.contractor, shared, State.SHARED)
    page = designers.check()
    assert (list(designers.rows), "removed" in page) == ([link.pk], False)
    save_record(actor=team.contractor, model=models.DocumentLink, pk=link.pk, values={"document": draft.document})
    assert designers.check()["removed"] == [link.pk]
    assert_unmoved(designers, owners)


def test_the_owner_is_told_of_an_archived_version_only_if_it_was_published(team):
    published, shared = upload(team.designer, publish=True), upload(team.designer, "other.pdf")
    versions, documents = copies(team.owner, "versions/ documents/")
    for state in (State.SHARED, State.ARCHIVED):
        move(team.designer, shared, state)
    assert_unmoved(versions, documents)
    newer = upload(team.designer, "newer.pdf", document=published.document, publish=True)
    assert (versions.check()["removed"], documents.check()["results"][0]["version"]) == ([published.pk], newer.pk)
    move(team.designer, newer, State.ARCHIVED)
    assert (versions.check()["removed"], documents.check()["removed"]) == ([newer.pk], [newer.document_id])
    assert_unmoved(versions, documents)


def test_drafts_move_nothing_on_the_other_side(team):
    document, item = upload(team.contractor, publish=True).document, team.item()
    add(team.contractor, models.DocumentLink, document=document)
    team.send(item, {"sent.pdf": b"%PDF-sent"})
    draft = upload(team.contractor, "draft.pdf")
    emptied = draft.document_id
    others = copies(team.representative, "documents/ versions/ document-links/ submittals/ transmittals/")
    others += copies(team.owner, "documents/ versions/ document-links/")
    documents, versions = copies(team.contractor, "documents/ versions/")
    vault.update_document(actor=team.contractor, document_id=emptied, title="Private", description="")
    with team.contractor.writing(EDITORS):
        vault.move_to_document(team.contractor, draft, document)
    assert documents.check()["removed"] == [emptied]
    assert versions.check()["results"][0]["document"] == document.pk
    move(team.contractor, upload(team.contractor, "third.pdf", document=document), State.ARCHIVED)
    team.offer(item, {"offer.pdf": b"%PDF-offer"})
    assert_unmoved(*others)


def test_available_steps_follow_the_dates_and_the_choice_of_reviewers(team):
    item = team.item()
    representatives, dates = copies(team.representative, "submittals/ schedule/")
    team.date(item)
    assert representatives.check()["results"][0]["available_steps"] == ["concur"]
    schedule.record_concurrence(
        actor=team.representative, item_ids=[item.pk], concurs=True, note="", seen=timezone.now()
    )
    sent = team.send(item, {"a.pdf": b"%PDF-a"})
    (reviewers,), contractors = (
        copies(team.reviewer, "submittals/"),
        copies(team.contractor, "submittals/ transmittals/"),
    )
    team.ask_reviewer(item)
    assert reviewers.check()["results"][0]["available_steps"] == ["comment", "recommend"]
    assign_reviewers(actor=team.representative, item_id=item.pk, step=1, user_ids=[])
    assert reviewers.check()["results"][0]["available_steps"] == []
    assert_unmoved(*contractors)
    team.act(item, "Approved")
    contractors[1].check()
    assert contractors[1].rows[sent.pk]["files"][0]["version"]["state"] == "published"
    assert dates.check()["results"][0]["concurrence"] == "Concurred"


def test_a_change_of_roles_replaces_the_copy(team):
    move(team.designer, shared := upload(team.designer), State.SHARED)
    upload(team.designer, "later.pdf", publish=True)
    (versions,) = copies(team.owner, "versions/")
    for roles in (["owner", "reviewer"], ["owner"]):
        change_member(actor=team.admin, membership_id=team.owner.membership.pk, company="Owner", roles=roles)
        # Losing a role revokes the member's tokens.
        versions.api = Api(team.owner)
        assert (versions.check()["replaces_copy"], shared.pk in versions.rows) == (True, "reviewer" in roles)
        assert_unmoved(versions)
    with pytest.raises(Stale):
        record_feed(team.owner, models.Component).sync(None)


@pytest.mark.django_db(transaction=True)
def test_a_write_that_commits_after_a_sync_is_in_the_next(project):
    admin, written, synced = member(project, "admin"), threading.Event(), threading.Event()
    add(admin, models.Floor, "Before")
    (floors,) = copies(admin, "floors/")

    def write_slowly():
        try:
            with admin.writing(EDITORS):
                add(admin, models.Floor, "Late")
                written.set()
                synced.wait(60)
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write_slowly)
        assert written.wait(60)
        try:
            assert_unmoved(floors)
        finally:
            synced.set()
        writing.result()
    assert [row["name"] for row in floors.check()["results"]] == ["Late"]
