"""Taking back an official action, with its publication and its product data."""

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.models import State
from handover.models import (
    Action,
    Assignment,
    Attachment,
    Comment,
    Distribution,
    RegisterItem,
    Review,
    SubmittalStatus,
    TransmittedFile,
)
from handover.services.notices import member_emails, send_notice
from handover.services.routing.progress import _resume_route
from handover.services.submittals.assignments import has_lost_access
from handover.services.submittals.product_data import revert_product_data
from handover.services.submittals.release import (
    _latest_transmittal,
    _status_by_files,
    get_item_at_step,
    release_file,
    retract_file,
)
from handover.services.submittals.transitions import STEPS, advance_item, require_step, with_delegated_rights
from handover.services.submittals.transmit import set_review_due_date
from portal import mail
from portal.errors import Refused
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role


def voidable_actions(item: RegisterItem) -> list[Action]:
    """The actions on the latest transmittal that no later action has built on, newest first."""
    found: list[Action] = []
    later_files: set[int | None] = set()
    for action in _latest_transmittal(item).actions.filter(whole=None).select_related("file__version").reverse():
        if action.file_id is None:
            return found or [action]
        if action.file_id not in later_files:
            found.append(action)
        later_files.add(action.file_id)
    return found


def void_action(*, actor: Actor, item_id: int, step: int, reason: str, action_id: int | None = None) -> Action:
    """Void an action, by default the latest. The item and its files are then as they were before it."""
    with actor.writing(STEPS["void"].route_roles):
        actor = with_delegated_rights(actor, item_id)
        if not reason.strip():
            raise ValidationError({"reason": gettext("Give a reason for voiding the action.")})
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "void")
        if not (chosen := [each for each in voidable_actions(item) if action_id in (None, each.pk)]):
            raise Refused(gettext("A later action has replaced that one. Void the later action first."))
        _void(actor, item, action := chosen[0], reason)
        status = _status_by_files(item) if item.needs_approval else SubmittalStatus.CLOSED
        is_back_in_review = status == SubmittalStatus.IN_REVIEW != item.status
        advance_item(item, status, by="void")
        if is_back_in_review:
            _resume_route(actor, action.transmittal)
        news = gettext("Transmittal {transmittal}: “{action}” was voided")
        send_notice(
            actor,
            member_emails(Role.CONTRACTOR, Role.REPRESENTATIVE),
            news.format(transmittal=action.transmittal, action=action),
            [item],
            item.get_absolute_url(),
            reason,
        )
    return action


def reopen(*, actor: Actor, item_id: int, step: int, note: str) -> None:
    """Put a closed item back in review, and void the action that closed it.

    From then on it needs the owner's action, whatever its `approval_by` says.
    """
    if not note:
        raise ValidationError({"note": gettext("Give a reason for reopening this item.")})
    with actor.writing(STEPS["reopen"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "reopen")
        transmittal = _latest_transmittal(item)
        # An item that needs no approval can have been acknowledged more than once.
        while (latest := voidable_actions(item)) and latest[0].file_id is None and not latest[0].must_resubmit:
            _void(actor, item, latest[0], note)
        item.was_reopened = True
        Review.objects.filter(transmittal=transmittal).update(is_done=False)
        set_review_due_date(item)
        advance_item(item, SubmittalStatus.IN_REVIEW, by="reopen")
        _resume_route(actor, transmittal)
        audit.log(actor, "reopened", item, [("note", "", note)])
        news = gettext("An item was reopened")
        send_notice(actor, member_emails(Role.CONTRACTOR), news, [item], item.get_absolute_url(), note)


def _void(actor: Actor, item: RegisterItem, action: Action, reason: str) -> None:
    rows = list(Action.objects.filter(Q(pk=action.pk) | Q(whole=action)))
    action.voided_at, action.voided_by, action.void_reason = timezone.now(), str(actor), reason
    marks = {name: getattr(action, name) for name in ("voided_at", "voided_by", "void_reason")}
    Action.objects.filter(pk__in=[each.pk for each in rows]).update(**marks)
    # What the action sent is unsent again, so that it can be corrected, and goes with the next action.
    Comment.objects.filter(action=action).update(action=None)
    Attachment.objects.filter(action=action).update(action=None)
    # An item that needs no approval was published by its transmittal, not by the acknowledgement.
    if item.needs_approval:
        for file in TransmittedFile.objects.filter(pk__in=[each.file_id for each in rows if each.file_id]):
            _restore_publication(actor, item, file)
    revert_product_data(actor, action.applied or [], f"The action was voided: {reason}")
    _withdraw_results(actor, item, rows)
    details = [(str(action.file or "on the whole"), action.name, ""), ("reason", "", reason)]
    audit.log(actor, "action_voided", item, details)


def _restore_publication(actor: Actor, item: RegisterItem, file: TransmittedFile) -> None:
    """Publish what the remaining actions allow: this file, or else the last of those before it that may proceed."""
    allowed: TransmittedFile | None = file
    while allowed and not (allowed.action and allowed.action.may_proceed):
        allowed = allowed.replaces
    if allowed != file:
        retract_file(actor, file)
        if file.version.state != State.SHARED:
            vault.set_state(actor, file.version, State.SHARED, revision=file.version.shared_as)
    if allowed:
        release_file(actor, item, allowed)


def _withdraw_results(actor: Actor, item: RegisterItem, actions: list[Action]) -> None:
    """Tell the suppliers who were sent the result. The actor is on the owner's side, and learns nothing of them."""
    for sent in Distribution.objects.filter(actions__in=actions).distinct():
        requests = item.assignments.filter(company=sent.company)
        removed = {each.email for each in requests if has_lost_access(each)}
        if sent.due_on:
            requests.filter(state__in=Assignment.LIVE).exclude(due_on=None).update(state=Assignment.State.COMPLETED)
        subject = f"{actor.project}: {gettext('A result was withdrawn')}: {item.name}"
        for email in set(sent.emails) - removed:
            mail.send_after_commit(email, subject, "handover/reviewing/mail/withdrawn.txt", {"item": item})
