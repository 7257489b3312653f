"""After any run of writes, a copy kept with `modified_since` equals a full read, for each role.

`SYNC_SEEDS=20` tries more runs.
"""

import os
import random
from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone

from documents import services as vault
from documents.access import DOCUMENT_VIEWERS, visible_documents, visible_versions
from documents.models import State, Version
from handover import models
from handover.models.schema import current_records, visible_records
from handover.registry import PAGES
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import restore_record, withdraw_record
from handover.services.reviewing.voiding import reopen
from handover.services.routing.reviewers import assign_reviewers, delegate_action
from handover.services.submittals import schedule
from handover.services.submittals.release import current_files
from portal.errors import Refused
from portal.services.projects import change_member
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM, Role
from tests.support.api import Api, SyncedCopy
from tests.support.files import pump, small_building
from tests.support.portal import bring_in, member, upload
from tests.support.submittals import DENIED, Team, fresh

SEEDS = range(int(os.environ.get("SYNC_SEEDS", "1")))
READERS_OF_LIST = {f"{pages.path}/": pages.readers for pages in PAGES.values()}
READERS_OF_LIST |= {"documents/": DOCUMENT_VIEWERS, "versions/": DOCUMENT_VIEWERS, "transmittals/": TEAM}


class Writer:
    """Makes random writes through the services."""

    def __init__(self, project, seed):
        self.team, self.random, self.count = Team(project), random.Random(seed), 0
        self.changing = member(project, "owner", name="changing")
        self.people = [getattr(self.team, role) for role in Role.values if role != Role.BIDDER] + [self.changing]
        self.apis = list(map(Api, self.people))
        self.reimport()
        assets = list(models.Component.objects.all())
        system = self.add(models.System, components=assets)
        self.add(models.Zone, spaces=list(models.Space.objects.all()))
        self.add(
            models.Certification,
            systems=[system],
            installations=list(models.Installation.objects.all()),
            register_items=[self.team.item(), self.team.item("Valve data", approval_by="Information Only")],
        )

    def name(self):
        self.count += 1
        return f"{self.random.choice('ABC')}{self.count}"

    def pick(self, rows):
        return self.random.choice(list(rows.order_by("pk")))

    def editor(self):
        return self.random.choice([self.team.contractor, self.team.designer, self.team.representative])

    def add(self, model, **values):
        return save_record(actor=self.team.admin, model=model, values={"name": self.name()} | values)

    def any_record(self):
        kinds = [models.Component, models.Component, models.Space, models.System, models.Installation]
        return self.pick(visible_records(self.team.admin, self.random.choice([*kinds, models.RegisterItem])))

    def toggle(self, actor, record):
        (restore_record if record.withdrawn_at else withdraw_record)(actor=actor, model=type(record), pk=record.pk)

    def withdraw_or_restore(self):
        self.toggle(self.team.admin, self.any_record())

    def rename(self):
        record = self.any_record()
        save_record(actor=self.team.admin, model=type(record), pk=record.pk, values={"name": self.name()})

    def regroup(self):
        members = [self.pick(current_records(self.team.admin, models.Component))]
        system = self.pick(models.System.objects)
        save_record(actor=self.team.admin, model=models.System, pk=system.pk, values={"components": members})

    def reimport(self):
        assets = [pump(n, SerialNumber=self.name(), Space=self.random.choice(["101", "102"])) for n in (1, 2, 3)]
        bring_in(self.team.admin, small_building(Component=assets), {"d/p.PDF": b"%PDF-" + self.name().encode()})

    def add_file(self):
        actor = self.random.choice([self.editor(), self.editor(), self.team.supplier])
        earlier = self.pick(visible_documents(actor)) if self.random.random() < 0.3 else None
        upload(actor, f"{self.name()}.pdf", b"%PDF-" + self.name().encode(), document=earlier)

    def change_state(self):
        actor = self.editor()
        version = self.pick(visible_versions(actor).exclude(state=State.ARCHIVED))
        state = self.random.choice(vault.allowed_states(actor, version))
        vault.change_version_state(actor=actor, version_id=version.pk, state=state)

    def describe(self):
        document = self.pick(visible_documents(actor := self.editor()))
        vault.update_document(actor=actor, document_id=document.pk, title=self.name(), description="")

    def move_draft(self):
        actor = self.editor()
        draft = self.random.choice(list(filter(vault.is_standalone_draft, visible_versions(actor))))
        with actor.writing(TEAM):
            vault.move_to_document(actor, draft, self.pick(visible_documents(actor).exclude(pk=draft.document_id)))

    def link(self):
        actor = self.editor()
        values = {"name": self.name(), "document": self.pick(visible_documents(actor))}
        save_record(actor=actor, model=models.DocumentLink, values=values)

    def link_new_draft(self):
        document = upload(actor := self.editor(), f"{self.name()}.pdf").document
        save_record(actor=actor, model=models.DocumentLink, values={"name": self.name(), "document": document})

    def issue_linked_draft(self):
        draft = self.pick(Version.objects.filter(state=State.WORK_IN_PROGRESS, document__links__isnull=False))
        state = self.random.choice([State.SHARED, State.PUBLISHED])
        vault.change_version_state(actor=Actor.as_operator(draft.project), version_id=draft.pk, state=state)

    def relink(self):
        link = self.pick(current_records(actor := self.editor(), models.DocumentLink))
        values = {"document": self.pick(visible_documents(actor))}
        save_record(actor=actor, model=models.DocumentLink, pk=link.pk, values=values)

    def withdraw_or_restore_link(self):
        self.toggle(actor := self.editor(), self.pick(visible_records(actor, models.DocumentLink)))

    def change_roles(self):
        roles = self.random.sample([Role.OWNER, Role.REVIEWER, Role.DESIGNER], 1)
        change_member(
            actor=self.team.admin,
            membership_id=self.changing.membership.pk,
            company=self.changing.company.name,
            roles=roles,
        )
        # Losing a role revokes the member's tokens.
        self.apis[-1].client = Api(self.changing).client

    def item(self, *statuses):
        return self.pick(models.RegisterItem.objects.filter(withdrawn_at=None, status__in=statuses))

    def add_item(self):
        self.team.item(self.name())

    def set_dates(self):
        self.team.date(self.item("open"), needed_on=date(2031, 3, self.random.randint(1, 28)))

    def concur(self):
        ids = [self.pick(models.Schedule.objects).item_id]
        schedule.record_concurrence(
            actor=self.team.representative, item_ids=ids, concurs=True, note="", seen=timezone.now()
        )

    def withdraw_or_restore_dates(self):
        self.toggle(self.team.contractor, self.pick(models.Schedule.objects))

    def offer(self):
        self.team.offer(self.item("open", "resubmit"), {f"{self.name()}.pdf": b"%PDF-" + self.name().encode()})

    def transmit(self):
        item, name = self.item("open", "resubmit", "review"), f"{self.name()}.pdf"
        owed = [file.version.filename for file in current_files(item) if file.needs_resubmittal]
        self.team.send(item, {name: b"%PDF-" + name.encode()}, {name: owed[0]} if owed else None)

    def choose_reviewers(self):
        item = self.item("review")
        ids = [] if item.transmittals.last().reviews.exists() else [self.team.reviewer.user.pk]
        assign_reviewers(actor=self.team.representative, item_id=item.pk, step=item.step, user_ids=ids)

    def delegate(self):
        item = self.item("review")
        is_delegated = item.transmittals.last().reviews.filter(may_act=True).exists()
        user_id = None if is_delegated else self.team.reviewer.user.pk
        delegate_action(actor=self.team.representative, item_id=item.pk, step=item.step, user_id=user_id)

    def act(self):
        self.team.act(self.item("review"), self.random.choice(["Approved", "Approved, resubmittal required", DENIED]))

    def reopen(self):
        item = self.item("closed")
        reopen(actor=self.team.representative, item_id=item.pk, step=fresh(item).step, note="Look again")

    def write(self, name):
        """Returns whether the write happened. It may be refused, or find no row to choose from."""
        try:
            with transaction.atomic():
                getattr(self, name)()
        except (Refused, ValidationError, PermissionDenied, IndexError):
            return False
        return True


# For each subject: its writes, with the likelier ones repeated, and the lists that are compared between writes.
SUBJECTS = {
    "records": (
        "withdraw_or_restore withdraw_or_restore withdraw_or_restore rename regroup reimport",
        "assets/ systems/ zones/ certifications/",
    ),
    "documents": (
        "add_file add_file change_state change_state describe move_draft link link_new_draft link_new_draft "
        "issue_linked_draft relink withdraw_or_restore_link change_roles",
        "documents/ versions/ document-links/",
    ),
    "submittals": (
        "add_item set_dates concur withdraw_or_restore_dates offer transmit transmit choose_reviewers delegate "
        "act act reopen",
        "submittals/ schedule/ transmittals/ versions/",
    ),
}


@pytest.mark.database
@pytest.mark.parametrize("seed", SEEDS)
def test_a_synced_copy_equals_a_full_read(project, settings, seed):
    settings.API_CALLS_A_MINUTE = 1_000_000
    writer, done = Writer(project, seed), []
    busy = {path for _, paths in SUBJECTS.values() for path in paths.split()} | {"installations/", "contacts/"}
    copies = [
        SyncedCopy(api, path, limit=writer.random.choice([8, 1000, 1000]))
        for actor, api in zip(writer.people, writer.apis, strict=True)
        for path, readers in READERS_OF_LIST.items()
        if actor.has(readers) and (path in busy or actor is writer.team.admin)
    ]
    for _ in range(3):
        turns = [(name, paths.split()) for names, paths in SUBJECTS.values() for name in names.split()]
        writer.random.shuffle(turns)
        for name, paths in turns:
            if not writer.write(name):
                continue
            done.append(name)
            # Clients sync at different moments, so some see each write alone and some see several at once.
            for copy in writer.random.sample([copy for copy in copies if copy.path in paths], 6):
                copy.check(done)
    for copy in copies:
        copy.check(done)
    assert len(set(done)) >= 17, done
