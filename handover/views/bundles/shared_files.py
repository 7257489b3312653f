"""The part of a request's page where a supplier says which other requests a file also answers."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Case, When
from django.utils.translation import ngettext

from documents.models import Version
from handover.models import Assignment, Draft
from handover.services.bundles.shared_files import complete_requests, share_draft_files
from handover.services.submittals.assignments import open_requests_for
from portal.web.routes import ProjectRequest

_MOST_OFFERED = 200


class _Sharing:
    """`versions` are the files that the page lists."""

    def __init__(self, request: ProjectRequest, assignment: Assignment, versions: Sequence[Version]) -> None:
        self.request, self.assignment, self.versions = request, assignment, versions
        others = open_requests_for(request.actor).exclude(item=assignment.item)
        nearest = Case(When(item__section=assignment.item.section, then=0), default=1)
        # Colleagues who were asked for one item share a draft, so one of their requests stands for all.
        by_item: dict[int, Assignment] = {}
        for each in others.order_by(nearest, "item__section", "item", "pk")[:_MOST_OFFERED]:
            by_item.setdefault(each.item_id, each)
        self.others = list(by_item.values())
        self.chosen = [each.pk for each in self.others if str(each.pk) in request.POST.getlist("also")]

    def context(self) -> dict[str, Any]:
        """What handover/bundles/also_answers.html takes. A request stays selected once it has one of these files."""
        drafts = Draft.objects.filter(
            company=self.assignment.company,
            state__in=Draft.WITH_SUPPLIER,
            item__in=[each.item_id for each in self.others],
            versions__sha256__in=[version.sha256 for version in self.versions],
        )
        shared = list(drafts.values_list("item", "versions__sha256"))
        items, hashes = {item for item, _ in shared}, {sha256 for _, sha256 in shared}
        requests = [(each, each.item_id in items) for each in self.others]
        files = [(each, each.sha256 in hashes or not hashes) for each in self.versions]
        if self.request.method == "POST":
            requests = [(each, each.pk in self.chosen) for each in self.others]
            files = [(each, each.pk not in self._left_out()) for each in self.versions]
        return {"requests": requests, "files": files, "is_open": any(selected for _, selected in requests)}

    def _left_out(self) -> set[int]:
        listed, selected = (set(self.request.POST.getlist(name)) for name in ("also_listed", "also_file"))
        return {each.pk for each in self.versions if str(each.pk) in listed - selected}

    def share(self, draft: Draft) -> None:
        if self.chosen:
            ids = list(draft.versions.exclude(pk__in=self._left_out()).values_list("pk", flat=True))
            actor, pk = self.request.actor, self.assignment.pk
            share_draft_files(actor=actor, assignment_id=pk, other_ids=self.chosen, version_ids=ids)

    def send(self, note: str) -> None:
        complete_requests(actor=self.request.actor, assignment_ids=[self.assignment.pk, *self.chosen], note=note)
        if count := len(self.chosen):
            news = ngettext(
                "{count} other request was answered too.", "{count} other requests were answered too.", count
            )
            messages.success(self.request, news.format(count=count))
