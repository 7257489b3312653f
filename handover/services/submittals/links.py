"""Upload links, for people with no account. Only a link's hash is stored, so each e-mail carries a new one."""

import secrets
from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from handover.models import UploadLink
from handover.services.submittals.rights import CONTRACTORS
from portal.files.hashing import hash_token
from portal.models import Company
from portal.tenancy import audit
from portal.tenancy.actors import Actor, Guest
from portal.tenancy.roles import Role, Side
from portal.tenancy.scoping import across_projects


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
    )
    audit.log(actor, "made", link, side=Side.CONTRACTOR)
    return reverse("guest_list", args=[token])


def revoke_links(*, actor: Actor, link_id: int) -> None:
    """Revoke all of the link holder's links, and the links of anyone to whom they passed a request."""
    with actor.writing(CONTRACTORS):
        link = UploadLink.objects.get(pk=link_id)
        to_revoke = list(UploadLink.objects.filter(email=link.email, company=link.company))
        while to_revoke:
            valid_upload_links().filter(pk__in=[each.pk for each in to_revoke]).update(revoked_at=timezone.now())
            to_revoke = list(UploadLink.objects.filter(parent__in=to_revoke))
        audit.log(actor, "revoked", link, side=Side.CONTRACTOR)


def guest_for_token(token: str) -> Actor | None:
    """The guest actor for an upload link's token, or None if the link is unknown, expired or revoked."""
    with across_projects():
        link = valid_upload_links().select_related("project", "company").filter(token_hash=hash_token(token)).first()
    if link is None or link.company is None:
        return None
    return Actor(link.project, frozenset({Role.SUPPLIER}), guest=Guest(link.email, link.company, link.pk))
