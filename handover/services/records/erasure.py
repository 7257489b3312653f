"""What erasing a person means for a project's contacts, requests and upload links."""

from django.contrib.contenttypes.models import ContentType
from django.db.models import Q
from django.utils import timezone

from documents.models import Version
from handover.models import Action, Assignment, Contact, DefaultSupplier, Transmittal, TransmittedFile, UploadLink
from handover.services.submittals.assignments import cancel_assignment
from handover.services.submittals.links import _revoke
from portal.erasing.person import Person
from portal.erasing.text_columns import _containing
from portal.generic.display import field_label
from portal.models import LogEntry
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side

# The company, the department and the role stay, because they describe the firm that did the work.
_PERSONAL = ("given_name", "family_name", "phone", "street", "postal_box", "town", "state_region", "postal_code")
_ERASED = "(erased)"


def erase_from_project(actor: Actor, person: Person) -> None:
    """End the person's links and open requests, and empty their contact. The caller holds the project's lock."""
    for link in _revoke(UploadLink.objects.filter(email__iexact=person.email)):
        audit.log(actor, "revoked", link, side=Side.CONTRACTOR)
    for assignment in Assignment.objects.filter(email__iexact=person.email, state__in=Assignment.LIVE):
        cancel_assignment(actor=actor, assignment_id=assignment.pk)
    for default in DefaultSupplier.objects.all():
        if person.email in default.emails:
            default.emails.remove(person.email)
            default.save(update_fields=["emails"])
    linked = Q(membership__user=person.user) if person.user else Q(pk=None)
    contacts = Contact.objects.filter(Q(email__iexact=person.email) | linked).order_by("pk")
    for contact in contacts:
        _erase_contact(actor, contact, person)
    _mark_transmittals_changed([person.email, *person.names])


def _mark_transmittals_changed(details: list[str]) -> None:
    """A transmittal has no `modified_at`. Programs that sync fetch it again when one of its files has changed."""
    own = Q(transmittal__in=Transmittal.objects.filter(_containing(Transmittal, details)))
    acted_on = Q(transmittal__in=Action.objects.filter(_containing(Action, details)).values("transmittal"))
    files = TransmittedFile.objects.filter(own | acted_on)
    Version.objects.filter(pk__in=files.values("version")).update(modified_at=timezone.now())


def _erase_contact(actor: Actor, contact: Contact, person: Person) -> None:
    """The record stays, because other records name it as their author."""
    for name in _PERSONAL:
        setattr(contact, name, "")
    # A member's contact may have a second address. It gets one of its own, since contacts are told apart by address.
    is_same = contact.email.lower() == person.email
    contact.email = person.placeholder_email.replace("@", "@" if is_same else f"-{contact.pk}@")
    contact.family_name, contact.ext_identifier = person.placeholder, ""
    contact.raw, contact.extra, contact.modified_at = {}, [], timezone.now()
    contact.save()
    columns = (*_PERSONAL, "email", "ext_identifier")
    personal = {text.lower() for name in columns for text in (name, str(field_label(Contact, name)))}
    for entry in LogEntry.objects.filter(
        subject_type=ContentType.objects.get_for_model(Contact), subject_id=contact.pk
    ):
        entry.label = str(contact)
        entry.changes = [
            [name, old and _ERASED, new and _ERASED] if name.lower() in personal else [name, old, new]
            for name, old, new in entry.changes
        ]
        entry.save()
    audit.log(actor, "erased", contact)
