"""A project's people, taking the submittal steps through the services."""

import io
from datetime import date

from pypdf import PdfWriter

from handover.models import RegisterItem
from handover.services.bundles.sending import BundleEntry, transmit_bundle
from handover.services.records.editing import save_record
from handover.services.routing.reviewers import assign_reviewers
from handover.services.submittals import assignments, drafts, links, review, schedule
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import Enclosure, files_ready_to_transmit, transmit
from tests.support.portal import member

DENIED = "Denied, resubmittal required"


def pdf(title, pages=2):
    writer = PdfWriter()
    for _ in range(pages):
        writer.add_blank_page(595, 842)
    writer.add_metadata({"/Title": title})
    writer.write(out := io.BytesIO())
    return out.getvalue()


def uploads(files):
    return [(name, io.BytesIO(content)) for name, content in files.items()]


def fresh(item):
    return RegisterItem.objects.get(pk=item.pk)


def file_of(item, name):
    return current_files(item).get(version__filename=name)


class Team:
    def __init__(self, project):
        self.project = project
        for role in ("admin", "designer", "contractor", "supplier", "reviewer", "representative", "owner"):
            setattr(self, role, member(project, role))

    def item(self, name="Pump data", **values):
        values = {"name": name, "section": "23 21 23", "approval_by": "Owner Approval"} | values
        return save_record(actor=self.designer, model=RegisterItem, values=values)

    def date(self, *items, **values):
        values = values or {"needed_on": date(2027, 3, 31), "lead_days": 28.0}
        return schedule.set_dates(actor=self.contractor, item_ids=[item.pk for item in items], values=values)

    def offer(self, item, files, product=None):
        """The supplier, who is a member, is asked and saves a draft."""
        assignments.assign(actor=self.contractor, item_ids=[item.pk], emails=[self.supplier.user.email])
        request = assignments.open_requests_for(self.supplier).get(item=item)
        return drafts.save_draft(actor=self.supplier, assignment_id=request.pk, uploads=uploads(files), product=product)

    def ask_guest(self, item, email="sales@maker.example.com", company="Maker"):
        made = assignments.assign(actor=self.contractor, item_ids=[item.pk], emails=[email], company=company)
        return made[email].split("/")[2]

    def offer_as_guest(self, token, files, product=None):
        guest = links.guest_for_token(token)
        request = assignments.open_requests_for(guest).first()
        return drafts.save_draft(actor=guest, assignment_id=request.pk, uploads=uploads(files), product=product)

    def supply(self, item, files, email="sales@maker.example.com", company="Maker", product=None):
        """Someone is asked and sends in a draft, which is accepted. Returns their actor."""
        made = assignments.assign(actor=self.contractor, item_ids=[item.pk], emails=[email], company=company)
        actor = links.guest_for_token(made[email].split("/")[2]) if made else self.supplier
        request = assignments.open_requests_for(actor).get(item=item, email=email)
        draft = drafts.save_draft(actor=actor, assignment_id=request.pk, uploads=uploads(files), product=product)
        drafts.accept_draft(actor=self.contractor, draft_id=draft.pk)
        return actor

    def send(self, item, files=None, replaces=None, **options):
        """Transmit the taken drafts with these files. `replaces` maps new names to old."""
        if files:
            drafts.add_own_files(actor=self.contractor, item_id=item.pk, uploads=uploads(files))
        old = {new: file_of(item, name).pk for new, name in (replaces or {}).items()}
        chosen = [version for version in files_ready_to_transmit(item) if not files or version.filename in files]
        enclosures = [Enclosure(version.pk, old.get(version.filename)) for version in chosen]
        options = {"actor": self.contractor, "step": fresh(item).step, "is_certified": True} | options
        return transmit(item_id=item.pk, enclosures=enclosures, **options)

    def send_bundle(self, items, **options):
        """Transmit the files in the items' taken drafts together."""
        entries = [
            BundleEntry(item.pk, fresh(item).step, [Enclosure(each.pk) for each in files_ready_to_transmit(item)])
            for item in items
        ]
        return transmit_bundle(actor=self.contractor, entries=entries, is_certified=True, **options)[0]

    def ask_reviewer(self, item, *reviewers):
        ids = [each.user.pk for each in reviewers or [self.reviewer]]
        assign_reviewers(actor=self.representative, item_id=item.pk, step=fresh(item).step, user_ids=ids)

    def act(self, item, name, file=None, **options):
        options = {"actor": self.representative, "step": fresh(item).step} | options
        return review.record_action(item_id=item.pk, file_id=file and file_of(item, file).pk, name=name, **options)

    def recommend(self, item, name, file=None, **options):
        options = {"actor": self.reviewer, "transmittal_id": item.transmittals.last().pk} | options
        review.recommend(item_id=item.pk, file_id=file and file_of(item, file).pk, name=name, **options)
