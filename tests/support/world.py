"""A project with a row of every kind, for tests that visit every route."""

import io
from functools import cache

from django.apps import apps

from documents.uploading.uploads import begin_upload, start_batch
from handover.demo.building import build_demo_dataset
from handover.demo.operations import add_operations
from handover.demo.site import add_site
from handover.exchange.cobie.write import write_cobie
from handover.models import Assignment, Classification, ClassificationEntry, Issue, Package, PastAction, PastTransmittal
from handover.services.bids.issuing import issue_bid
from handover.services.bids.requests import submit_bid_request
from handover.services.closeout.exports import request_export
from handover.services.closeout.quality import start_quality_check
from handover.services.closeout.readiness import assess_project
from handover.services.closeout.requirements import set_requirement
from handover.services.importing.model_checks import start_model_check
from handover.services.records.editing import save_record
from handover.services.records.issues import assign_follow_up
from handover.services.reviewing.attachments import attach_file
from handover.services.reviewing.comments import add_comment
from handover.services.reviewing.distribution import Recipient, configure_distribution, distribute_to
from handover.services.reviewing.distribution_results import copy_for, received_results
from handover.services.routing.routes import save_route
from handover.services.submittals.assignments import pending_draft_for
from handover.services.tracking.suppliers import SupplierChoice, set_default_suppliers
from portal.models import ProjectModel, WholeExport
from portal.services.invitations import invite
from portal.services.tokens import create_token
from portal.tenancy.roles import Role
from portal.tenancy.scoping import in_project
from tests.support.portal import bring_in, member, new_project, upload, work
from tests.support.submittals import Team, file_of, fresh, pdf


@cache
def demo_workbook():
    write_cobie(build_demo_dataset(), out := io.BytesIO())
    return out.getvalue()


class World:
    """Everything in it has a name that starts with the project's slug, or is the demo's."""

    def __init__(self, slug):
        self.project = project = new_project(slug)
        self.actors = {role.value: member(project, role.value) for role in Role}
        admin = self.actors["admin"]
        with in_project(project):
            bring_in(admin, demo_workbook())
            add_operations(admin)
            add_site(admin)
            released = upload(admin, f"{slug}-released.pdf", pdf(slug), publish=True)
            begin_upload(actor=admin, batch_id=start_batch(actor=admin).pk, path=f"{slug}.pdf", size=1)
            create_token(actor=admin, name=f"{slug} token", days=1)
            export = request_export(actor=admin, format="cobie")
            start_quality_check(actor=admin, stage="design")
            set_requirement(actor=admin, category=f"{slug} category", items=[], attributes=[])
            self.add_bid(admin, released.document)
            invite(actor=admin, email=f"guest@{slug}.example.com", company="Guests", roles=["owner"])
            self.link = self.add_submittals()
            results = self.add_results()
            # Building a real one takes seconds, and these tests only visit its pages.
            file = {"filename": released.filename, "sha256": released.sha256, "size": released.size}
            Package.objects.create(project=project, number=1, issued_at=released.uploaded_at, **file)
            WholeExport.objects.create(project=project, task=export.task, **file)
            assess_project(admin)
            models = [model for model in apps.get_models() if issubclass(model, ProjectModel)]
            self.rows = {model._meta.model_name: model.objects.order_by("pk").first() for model in models}
            self.rows |= self.add_others(admin) | results
            self.rows |= {"version": released, "document": released.document}
            self.rows |= {"request": self.rows["assignment"], "draft_version": self.rows["draft"].versions.get()}
            self.rows |= {"guest": Assignment.objects.filter(user=None).first(), "transmittal": self.transmittal}
            self.rows |= {"guest_version": pending_draft_for(self.rows["guest"]).versions.get()}
            self.rows |= {"task": export.task, "membership": self.actors["bidder"].membership}
        self.rows |= {"user": admin.user, "company": admin.company}

    def add_bid(self, admin, document):
        name = f"{self.project.slug} bid"
        bid = issue_bid(actor=admin, title=name, documents=[document])
        # A file that is no model fails at once, and its page is there all the same.
        start_model_check(actor=admin, model=(f"{name}.ifc", io.BytesIO(b"none")))
        work()
        files = [(f"{name}.txt", io.BytesIO(b"sketch"))]
        submit_bid_request(actor=self.actors["bidder"], bid_id=bid.pk, title=name, question=name, files=files)
        reviewer = self.actors["reviewer"].membership
        assign_follow_up(actor=admin, issue_id=Issue.objects.first().pk, description=name, assignee_id=reviewer.pk)

    def add_others(self, admin):
        name = f"{self.project.slug} other"
        system = Classification.objects.create(project=self.project, name=name)
        entry = ClassificationEntry.objects.create(system=system, code="1", key="1", title=name)
        past = [save_record(actor=admin, model=model, values={"name": name}) for model in (PastTransmittal, PastAction)]
        return {row._meta.model_name: row for row in (system, entry, *past)}

    def add_submittals(self):
        """An item with dates, two requests and their drafts, and one in review. Returns the guest's token."""
        team = Team(self.project)
        item, reviewed = team.item(f"{self.project.slug} item"), team.item(f"{self.project.slug} reviewed")
        team.date(item)
        team.offer(item, {"draft.pdf": b"draft"})
        token = team.ask_guest(item)
        team.offer_as_guest(token, {"guest.pdf": b"guest"})
        self.transmittal = team.send(reviewed, {"one.pdf": pdf("one"), "two.pdf": pdf("two")})
        team.ask_reviewer(reviewed)
        save_route(actor=team.representative, scope="99", steps=[{"reviewers": [team.reviewer.user.pk], "days": 5}])
        team.act(reviewed, "Approved", "two.pdf")
        file_id = file_of(reviewed, "one.pdf").pk
        add_comment(actor=team.representative, file_id=file_id, page=1, text=f"{self.project.slug} comment")
        attach_file(actor=team.representative, file_id=file_id, upload=("sketch.txt", io.BytesIO(b"sketch")))
        work()
        return token

    def add_results(self):
        """An approved item whose result went to the supplier and to the guest. Returns the rows of each."""
        team = Team(self.project)
        item, emails = team.item(f"{self.project.slug} approved"), [team.supplier.user.email, "sales@maker.example.com"]
        for email in emails:
            team.supply(item, {f"{email[:5]}.pdf": pdf(email)}, email)
        set_default_suppliers(actor=team.contractor, choices=[SupplierChoice("23", emails=emails[:1])])
        team.send_bundle([item])
        team.act(item, "Approved", uploads=[("sent.txt", io.BytesIO(b"sent"))])
        work()
        configure_distribution(actor=team.contractor, is_automatic=False, resubmittal_days=5)
        options = {"recipients": list(map(Recipient, emails)), "include_whole": True}
        sent = distribute_to(actor=team.contractor, item_id=item.pk, step=fresh(item).step, **options)
        rows = {}
        for name, result in zip(("result", "guest_result"), received_results(sent.distributions), strict=True):
            (file,) = result.files
            copy_for(result.distribution, file.copy.pk)
            rows |= {name: result.distribution, f"{name}_copy": file.copy, f"{name}_attachment": file.attachments[0]}
        return rows
