"""Upload links, for people with no account. Only a link's hash is stored, so each e-mail carries a new one."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import UploadLink
from handover.services.notices import member_emails, send_notice
from handover.services.submittals.rights import CONTRACTORS
from portal.files.hashing import hash_token
from portal.models import Company, Membership, User
from portal.tenancy import audit
from portal.tenancy.actors import Actor, Guest
from portal.tenancy.roles import Role, Roles, Side
from portal.tenancy.scoping import across_projects, project_url


def valid_upload_links() -> QuerySet[UploadLink]:
    return UploadLink.objects.filter(revoked_at=None, expires_at__gt=timezone.now())


def create_upload_link(actor: Actor, email: str, company: Company | None) -> str:
    """Create a link and return its path. The caller must hold the project's lock and have checked permission."""
    token = secrets.token_urlsafe(32)
    parent = UploadLink.objects.get(pk=actor.guest.link_id) if actor.guest else None
    link = UploadLink.objects.create(
        project=actor.project,
        side=Side.CONTRACTOR,
        company=company,
        email=email,
        token_hash=hash_token(token),
        expires_at=parent.expires_at if parent else timezone.now() + timedelta(days=settings.UPLOAD_LINK_DAYS),
        parent=parent,
        made_by=actor.user,
    )
    audit.log(actor, "made", link, side=Side.CONTRACTOR)
    return reverse("guest_list", args=[token])


def revoke_links(*, actor: Actor, link_id: int) -> None:
    """Revoke all of the link holder's links, and the links of anyone to whom they passed a request."""
    with actor.writing(CONTRACTORS):
        link = UploadLink.objects.get(pk=link_id)
        _revoke(UploadLink.objects.filter(email=link.email, company=link.company))
        audit.log(actor, "revoked", link, side=Side.CONTRACTOR)


def _revoke(links: QuerySet[UploadLink]) -> list[UploadLink]:
    """Revoke these links and all that were passed on from them. Returns those that still worked."""
    revoked: list[UploadLink] = []
    while ids := list(links.values_list("pk", flat=True)):
        revoked += (working := valid_upload_links().filter(pk__in=ids))
        working.update(revoked_at=timezone.now())
        links = UploadLink.objects.filter(parent__in=ids)
    return revoked


def end_links_of(actor: Actor, user: User, kept: Roles) -> None:
    """Revoke the links that a member made, passed on or was sent, unless their remaining roles could make them."""
    if Role.CONTRACTOR in kept:
        return
    links = UploadLink.objects.filter(Q(made_by=user) | Q(email=user.email))
    if Role.SUPPLIER in kept:
        links = links.exclude(company__in=Membership.objects.filter(user=user).values("company"))
    if not (revoked := _revoke(links)):
        return
    for link in revoked:
        audit.log(actor, "revoked", link, side=Side.CONTRACTOR)
    # Suppliers who did nothing wrong have lost their links, and only the contractor may know who they are.
    holders = sorted({link.email for link in revoked})
    news = gettext("The upload links from {user} no longer work").format(user=user)
    note = gettext("To send someone a new link, use Remind on one of their submittals.")
    send_notice(actor, member_emails(Role.CONTRACTOR), news, holders, project_url("uploadlink_list"), note)


def guest_for_token(token: str) -> Actor | None:
    """The guest actor for an upload link's token, or None if the link is unknown, expired or revoked."""
    with across_projects():
        link = valid_upload_links().select_related("project", "company").filter(token_hash=hash_token(token)).first()
    if link is None or link.company is None:
        return None
    return Actor(link.project, frozenset({Role.SUPPLIER}), guest=Guest(link.email, link.company, link.pk))
