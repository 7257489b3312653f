"""A project's home page: the work that waits for the user, and readiness for handover."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from documents.access import released_versions
from handover import models
from handover.models import Register
from handover.models.schema import EDITORS_OF, current_records
from handover.registry import PAGES
from handover.services.bids.rights import BID_MANAGERS, BIDDERS, visible_bid_issues
from handover.services.closeout.packages import OWNERS, issued_packages
from handover.services.importing.imports import visible_imports
from handover.services.operations.installations import INSTALLERS
from handover.services.records.issues import open_follow_ups_for
from handover.services.submittals.register import current_items
from handover.services.submittals.rights import REPRESENTATIVES
from handover.services.submittals.work_queues import queue_counts, queues_for
from handover.views.bundles.leading import _queue_links
from handover.views.checklist import setup_steps
from handover.views.closeout.readiness import readiness_context
from handover.views.submittals.items import queue_list_url
from portal.models import Task
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS
from portal.tenancy.scoping import project_url
from portal.web.routes import ProjectRequest


def home(request: ProjectRequest) -> HttpResponse:
    actor = request.actor
    context = {
        "title": actor.project.name,
        "may_import": actor.has(EDITORS_OF["component"]),
        "may_install": actor.has(INSTALLERS),
    }
    waiting = [
        link
        for key, label, count in queue_counts(actor)
        for link in _queue_links(actor, key, (label, count, _queue_url(actor, key, count)))
    ]
    if actor.has(REPRESENTATIVES) and not Register.current().accepted_at and (count := current_items().count()):
        waiting.insert(0, (gettext("Register items awaiting your acceptance"), count, project_url("registeritem_list")))
    context["waiting"] = waiting + _other_waiting_work(actor)
    context["bids"] = (
        visible_bid_issues(actor).exclude(issued_at=None).filter(original=None) if actor.has(BIDDERS) else []
    )
    if not actor.has(READERS):
        return render(request, "handover/guest_home.html", context)
    figures = [
        (PAGES[kind].title, current_records(actor, PAGES[kind].model).count(), project_url(f"{kind}_list"))
        for kind in ("space", "producttype", "component", "system", "spare")
    ]
    previews = visible_imports(actor).filter(applied_at=None, task__state=Task.State.DONE, task__user=actor.user)
    context |= {
        "figures": [
            *figures,
            (gettext("Released documents"), released_versions().count(), project_url("document_list")),
        ],
        "steps": setup_steps(actor),
        "is_empty": not any(count for _, count, _ in figures),
        "previews": previews.filter(preview__changes_something=True).defer("preview")[:5],
        "package": issued_packages().defer("changes").first(),
    } | readiness_context(actor)
    return render(request, "handover/home.html", context)


def _queue_url(actor: Actor, key: str, count: int) -> str:
    """Return the URL of a queue's list, or of the transmittal itself if only one is waiting."""
    if count == 1 and key in ("review", "action"):
        sent = models.Transmittal.objects.filter(item__in=current_items().filter(queues_for(actor)[key].items))
        if latest := sent.last():
            return latest.get_absolute_url()
    return queue_list_url(key)


def _other_waiting_work(actor: Actor) -> list[tuple[str, int, str]]:
    counts = [
        (
            gettext("Follow-up work for you"),
            open_follow_ups_for(actor).count(),
            f"{project_url('followup_list')}?show=mine",
        )
    ]
    if actor.has(BID_MANAGERS):
        unanswered = models.BidRequest.objects.filter(audience="", issue__withdrawn_at=None)
        counts.append((gettext("Bidders' requests to answer"), unanswered.count(), project_url("bidissue_list")))
    if actor.has(OWNERS):
        due = issued_packages().filter(acknowledged_at=None).values_list("pk", flat=True)
        url = project_url("package_detail", due[0]) if len(due) == 1 else project_url("package_list")
        counts.append((gettext("Packages to acknowledge"), len(due), url))
    return [entry for entry in counts if entry[1]]
