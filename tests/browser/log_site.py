"""A served project with a real submittal log. `seed` runs in the portal's own shell."""

import io
import json
from datetime import timedelta

from django.core.management import call_command
from django.utils import timezone

from handover.models import RegisterItem, ReviewRoute
from handover.services.submittals import assignments, drafts
from portal.tenancy.roles import Side
from portal.tenancy.scoping import in_project
from tests.support.markup import plain_pdf
from tests.support.portal import member, new_project
from tests.support.submittals import Team, uploads

SECTION = "03 30 00"


def _ask(team, items, actor):
    assignments.assign(actor=team.contractor, item_ids=[item.pk for item in items], emails=[actor.user.email])


def seed(log):
    """Ten drafts wait in one section and two in another. Three items are late, and an architect takes the actions."""
    team = Team(project := new_project("log"))
    call_command("import_file", "log", log, stdout=io.StringIO())
    architect = member(project, "reviewer", name="architect")
    steel = member(project, "supplier", name="steel", company="Northern Steel")
    with in_project(project):
        ReviewRoute.objects.create(project=project, side=Side.OWNER, delegate=architect.user)
        items = RegisterItem.objects.all()
        _ask(team, [*items.filter(section=SECTION)[:10], *items.filter(section="03 20 00")[:2]], team.supplier)
        for request in assignments.open_requests_for(team.supplier):
            files = uploads({f"submittal-{request.item.number}.pdf": plain_pdf(request.item.name)})
            product = {"model_number": f"C-{request.pk}"} if request.pk % 2 else {}
            drafts.save_draft(actor=team.supplier, assignment_id=request.pk, uploads=files, product=product)
            assignments.complete_request(actor=team.supplier, assignment_id=request.pk)
        _ask(team, late := list(items.filter(section="05 12 00")[:3]), steel)
        team.date(*late, submit_by=timezone.localdate() - timedelta(days=21))
    print(json.dumps({"home": project.get_absolute_url()}))
