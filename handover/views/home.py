"""A project's home page: the work that waits for the user, and readiness for handover."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from documents.access import released_versions
from handover import models
from handover.models import Register
from handover.schema import EDITORS_OF, current
from handover.services.bids.rights import BID_MANAGERS, BIDDERS, bid_issues
from handover.services.imports import visible_imports
from handover.services.installations import INSTALLERS
from handover.services.issues import follow_ups_of
from handover.services.packages import OWNERS, issued_packages
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import REPRESENTATIVES
from handover.services.submittals.turns import queues, summary
from handover.views.checklist import first_steps
from handover.views.closeout.readiness import readiness_context
from handover.views.kinds import PAGES
from handover.views.submittals.items import selection_url
from portal.actors import Actor
from portal.models import Task
from portal.roles import READERS
from portal.routes import ProjectRequest
from portal.scoping import project_url


def home(request: ProjectRequest) -> HttpResponse:
    actor = request.actor
    context = {
        "title": actor.project.name,
        "may_import": actor.has(EDITORS_OF["component"]),
        "may_install": actor.has(INSTALLERS),
    }
    waiting = [(label, count, _queue_url(actor, key, count)) for key, label, count in summary(actor)]
    if actor.has(REPRESENTATIVES) and not Register.current().accepted_at and (count := current_items().count()):
        waiting.insert(0, (gettext("Register items awaiting your acceptance"), count, project_url("registeritem_list")))
    context["waiting"] = waiting + _other_waiting_work(actor)
    context["bids"] = bid_issues(actor).exclude(issued_at=None).filter(original=None) if actor.has(BIDDERS) else []
    if not actor.has(READERS):
        return render(request, "handover/guest_home.html", context)
    figures = [
        (PAGES[kind].title, current(actor, PAGES[kind].model).count(), project_url(f"{kind}_list"))
        for kind in ("space", "producttype", "component", "system", "spare")
    ]
    previews = visible_imports(actor).filter(applied_at=None, task__state=Task.State.DONE, task__user=actor.user)
    context |= {
        "figures": [
            *figures,
            (gettext("Released documents"), released_versions().count(), project_url("document_list")),
        ],
        "steps": first_steps(actor),
        "is_empty": not any(count for _, count, _ in figures),
        "previews": previews.filter(preview__changes_something=True).defer("preview")[:5],
        "package": issued_packages().defer("changes").first(),
    } | readiness_context(actor)
    return render(request, "handover/home.html", context)


def _queue_url(actor: Actor, key: str, count: int) -> str:
    """Return the URL of a queue's list, or of the transmittal itself if only one is waiting."""
    if count == 1 and key in ("review", "action"):
        sent = models.Transmittal.objects.filter(item__in=current_items().filter(queues(actor)[key].items))
        if latest := sent.last():
            return latest.get_absolute_url()
    return selection_url(key)


def _other_waiting_work(actor: Actor) -> list[tuple[str, int, str]]:
    counts = [
        (gettext("Follow-up work for you"), follow_ups_of(actor).count(), f"{project_url('followup_list')}?show=mine")
    ]
    if actor.has(BID_MANAGERS):
        unanswered = models.BidRequest.objects.filter(audience="", issue__withdrawn_at=None)
        counts.append((gettext("Bidders' requests to answer"), unanswered.count(), project_url("bidissue_list")))
    if actor.has(OWNERS):
        due = issued_packages().filter(acknowledged_at=None).values_list("pk", flat=True)
        url = project_url("package_detail", due[0]) if len(due) == 1 else project_url("package_list")
        counts.append((gettext("Packages to acknowledge"), len(due), url))
    return [entry for entry in counts if entry[1]]
