import pytest

from handover.models import Review
from handover.services.routing.routes import save_route
from handover.services.submittals.work_queues import ball_in_court
from tests.handover.submittals.conftest import mail  # noqa: F401
from tests.support.portal import member
from tests.support.submittals import Team, fresh


class RoutingTeam(Team):
    def __init__(self, project):
        super().__init__(project)
        for name in ("architect", "engineer", "deputy"):
            setattr(self, name, member(project, "reviewer", name=name))

    def route(self, *steps, scope="", delegate=None, **options):
        """Step n allows n + 1 working days."""
        steps = [{"reviewers": [each.user.pk for each in step], "days": n} for n, step in enumerate(steps, start=2)]
        delegate_id = delegate and delegate.user.pk
        return save_route(actor=self.representative, scope=scope, steps=steps, delegate_id=delegate_id, **options)

    def sent(self, name="Pump data", **values):
        self.send(item := self.item(name, **values), {"a.txt": name.encode()})
        return item

    def holders(self, item):
        """The names of the current reviewers whose turn it is."""
        reviews = Review.objects.filter(transmittal__item=item, is_open=True)
        return sorted(str(each.reviewer) for each in reviews if each.reviewer.is_active and self.is_member(each))

    def is_member(self, review):
        return bool(type(self.admin).for_user(review.reviewer, self.project))

    def ball_for_contractor(self, item):
        return ball_in_court(self.contractor, fresh(item))

    def review(self, item, actor):
        return item.transmittals.last().reviews.get(reviewer=actor.user)


@pytest.fixture
def team(project):
    return RoutingTeam(project)
