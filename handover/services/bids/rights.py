"""Which roles can see bid issues and bidders' requests."""

from django.db.models import QuerySet

from handover.models import BidIssue, BidRequest
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS, READERS, Role, Roles

BIDDERS: Roles = frozenset({Role.BIDDER})
BID_MANAGERS: Roles = ADMINS | {Role.REPRESENTATIVE, Role.DESIGNER}
BID_READERS: Roles = READERS | BIDDERS


def visible_bid_issues(actor: Actor) -> QuerySet[BidIssue]:
    """The bid issues and amendments that the actor may see. Only bid managers see unfinished or failed builds."""
    found = BidIssue.objects.defer("subjects") if actor.has(BID_READERS) else BidIssue.objects.none()
    return found if actor.has(BID_MANAGERS) else found.exclude(issued_at=None)


def visible_bid_requests(actor: Actor) -> QuerySet[BidRequest]:
    if actor.has(BID_MANAGERS):
        return BidRequest.objects.all()
    return (
        BidRequest.objects.filter(company=actor.company)
        if actor.has(BIDDERS) and actor.company
        else BidRequest.objects.none()
    )
