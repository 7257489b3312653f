"""The owner's side: reviewers' recommendations, and the official action."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext

from documents.uploading.file_checks import NamedFile
from handover.models import (
    Action,
    Attachment,
    Comment,
    Recommendation,
    Register,
    RegisterItem,
    Review,
    SubmittalStatus,
    Transmittal,
    TransmittedFile,  # fmt: skip
)
from handover.models.register import ActionKind
from handover.services.notices import member_emails, members_with_roles, send_notice
from handover.services.records.editing import get_or_create_contact
from handover.services.reviewing.attachments import _attach, _store, unsent_attachments
from handover.services.reviewing.comments import unsent_comments
from handover.services.reviewing.copies import _order_copies
from handover.services.reviewing.distribution import _distribute_automatically
from handover.services.reviewing.results import comments_as_text
from handover.services.submittals.product_data import apply_product_data
from handover.services.submittals.release import (
    current_files,
    get_item_at_step,
    release_file,
    retract_file,
)
from handover.services.submittals.transitions import STEPS, advance_item, available_steps, require_step
from handover.services.submittals.transmit import set_review_due_date
from portal.errors import Refused, Stale
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side


def current_review_for(actor: Actor, item: RegisterItem) -> Review | None:
    """The actor's review of the item's latest transmittal, while that awaits action."""
    return _own_review(actor, item) if "recommend" in available_steps(actor, item) else None


def _own_review(actor: Actor, item: RegisterItem) -> Review:
    return _latest_transmittal(item).reviews.get(reviewer=actor.user)


def _latest_transmittal(item: RegisterItem) -> Transmittal:
    if transmittal := item.transmittals.last():
        return transmittal
    raise Refused(gettext("Nothing has been transmitted for this item yet."))


def assign_reviewers(*, actor: Actor, item_id: int, step: int, user_ids: Sequence[int]) -> None:
    """Set the item's reviewers. A removed reviewer's review is kept if it already has a recommendation."""
    with actor.writing(STEPS["reviewers"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "reviewers")
        transmittal = _latest_transmittal(item)
        reviewers = [member.user for member in members_with_roles(Role.REVIEWER) if member.user_id in user_ids]
        if len(reviewers) < len(set(user_ids)):
            raise Refused(gettext("Only a member with the Reviewer role can review."))
        before = ", ".join(str(review.reviewer) for review in transmittal.reviews.all())
        dropped = transmittal.reviews.exclude(reviewer__in=reviewers)
        dropped.update(is_open=False)
        dropped.filter(recommendations=None).delete()
        to_notify = []
        for reviewer in reviewers:
            review, is_new = transmittal.reviews.get_or_create(
                project=actor.project, side=Side.OWNER, reviewer=reviewer
            )
            if is_new or not (review.is_open or review.is_done):
                transmittal.reviews.filter(pk=review.pk).update(is_open=True)
                to_notify.append(reviewer.email)
        audit.log(
            actor, "reviewers_chosen", item, [("reviewers", before, ", ".join(map(str, reviewers)))], side=Side.OWNER
        )
        send_notice(
            actor,
            to_notify,
            gettext("Please review transmittal {transmittal}").format(transmittal=transmittal),
            [item],
            transmittal.get_absolute_url(),
        )


def _verdict_fields(actor: Actor, name: str, has_deviation: bool, note: str) -> dict[str, Any]:
    if not (kind := Register.current().action_kinds.get(name)):
        raise ValidationError({"name": gettext("Choose an action from the project's list.")})
    if has_deviation and not note:
        raise ValidationError({"note": gettext("Describe the deviation.")})
    copied = {field: getattr(kind, field) for field in ("name", "code", "may_proceed", "must_resubmit")}
    return copied | {"project": actor.project, "has_deviation": has_deviation, "note": note, "by": str(actor)}


def _current_file(item: RegisterItem, file_id: int | None) -> TransmittedFile | None:
    file = current_files(item).filter(pk=file_id).first() if file_id else None
    if file_id and not file:
        raise Refused(gettext("That file has been replaced. Act on its latest version."))
    return file


def _log_details(file: TransmittedFile | None, verdict: dict[str, Any]) -> list[tuple[str, str, str]]:
    note = [("deviation" if verdict["has_deviation"] else "note", "", verdict["note"])] if verdict["note"] else []
    return [(str(file or "on the whole"), "", verdict["name"]), *note]


def recommend(
    *,
    actor: Actor,
    item_id: int,
    transmittal_id: int,
    file_id: int | None,
    name: str,
    has_deviation: bool = False,
    note: str = "",
    uploads: Sequence[NamedFile] = (),
) -> None:
    """Recommend an action to the owner's representative.

    The review is done once it covers the whole submittal, or every file that has no action yet.
    """
    actor.require(STEPS["recommend"].roles)
    stored = _store(actor, uploads)
    with actor.writing(STEPS["recommend"].roles):
        item = RegisterItem.objects.get(pk=item_id)
        require_step(actor, item, "recommend")
        review = _own_review(actor, item)
        if review.transmittal_id != transmittal_id:
            raise Stale(gettext("That is not the item's latest transmittal. Review the latest."))
        file, verdict = _current_file(item, file_id), _verdict_fields(actor, name, has_deviation, note)
        recommendation = Recommendation.objects.create(review=review, file=file, **verdict)
        _attach(actor, review.transmittal, stored, file=file, recommendation=recommendation)
        audit.log(actor, "recommended", item, _log_details(file, verdict), side=Side.OWNER)
        waiting = {each.pk for each in current_files(item) if not each.action}
        if not review.is_done and (
            file is None or waiting <= set(review.recommendations.values_list("file", flat=True))
        ):
            review.is_open, review.is_done = False, True
            review.save()
            headline = gettext("{actor} has reviewed transmittal {transmittal}").format(
                actor=actor, transmittal=review.transmittal
            )
            send_notice(
                actor, member_emails(Role.REPRESENTATIVE), headline, [item], review.transmittal.get_absolute_url(), note
            )


def is_action_allowed(item: RegisterItem, kind: ActionKind, *, on_whole: bool) -> bool:
    """A closed item can only be acknowledged: as a whole, with an action that leaves it closed and published."""
    return item.status != SubmittalStatus.CLOSED or (on_whole and kind.may_proceed and not kind.must_resubmit)


def record_action(
    *,
    actor: Actor,
    item_id: int,
    step: int,
    file_id: int | None,
    name: str,
    has_deviation: bool = False,
    note: str = "",
    comment_ids: Sequence[int] = (),
    all_comments: bool = False,
    attachment_ids: Sequence[int] = (),
    uploads: Sequence[NamedFile] = (),
) -> Action:
    """Record the official action on one file, or on the whole submittal (the latest version of each file).

    Only an action on the whole submittal closes an item, since more files may follow. The action sends the
    comments, markup and attachments with the given ids, and the `uploads`. `all_comments` adds every unsent comment on
    its files, and the attachments that go by default. Each file gets a reviewed copy.
    """
    actor.require(STEPS["act"].roles)
    stored = _store(actor, uploads)
    with actor.writing(STEPS["act"].roles):
        item = get_item_at_step(item_id, step)
        transmittal, file, verdict = (
            _latest_transmittal(item),
            _current_file(item, file_id),
            _verdict_fields(actor, name, has_deviation, note),
        )
        require_step(actor, item, "act")
        kind = Register.current().action_kinds[name]
        if not is_action_allowed(item, kind, on_whole=file is None):
            raise Refused(str(STEPS["act"].refusal))
        is_final = file is None and not verdict["must_resubmit"]
        files = [file] if file else list(current_files(item))
        blocking = [str(each) for each in files if each.action and not each.action.may_proceed]
        if file is None and verdict["may_proceed"] and blocking:
            raise Refused(
                gettext("The item cannot be approved while “{blocking}” may not proceed.").format(blocking=blocking[0])
            )
        if all_comments:
            comment_ids = [*comment_ids, *unsent_comments(files).values_list("pk", flat=True)]
            attachment_ids = [*attachment_ids, *(each.pk for each in unsent_attachments(files) if each.goes_by_default)]
        verdict |= {"transmittal": transmittal, "company": str(actor.company or "")}
        action = Action.objects.create(file=file, author=get_or_create_contact(actor), **verdict)
        _attach(actor, transmittal, stored, file=file, action=action)
        _send_with(action, comment_ids, attachment_ids)
        if kind.needs_comment and not _has_comment(action, files):
            message = gettext("“{action}” needs a comment. Write a note, or send a comment, markup or an attachment.")
            raise ValidationError({"note": message.format(action=name)})
        audit.log(actor, "acted_on", item, _log_details(file, verdict))
        on_files = [action] if file else [Action.objects.create(file=each, whole=action, **verdict) for each in files]
        _order_copies(actor, on_files)
        for each in files:
            if action.may_proceed:
                release_file(actor, item, each)
            else:
                retract_file(actor, each)
        if is_final and action.may_proceed and item.status != SubmittalStatus.CLOSED:
            apply_product_data(actor, item)
        old_status = item.status
        advance_item(item, SubmittalStatus.CLOSED if is_final else _status_by_files(item), by="act")
        if file is None or item.status != old_status:
            headline = gettext("Transmittal {transmittal}: {outcome}").format(
                transmittal=transmittal, outcome=name if file is None else SubmittalStatus(item.status).label.lower()
            )
            send_notice(
                actor,
                member_emails(Role.CONTRACTOR),
                headline,
                [item],
                transmittal.get_absolute_url(),
                _notification_note(item, action),
            )
        _distribute_automatically(item)
    return action


def _send_with(action: Action, comment_ids: Sequence[int], attachment_ids: Sequence[int]) -> None:
    item, unsent = action.transmittal.item, {"side": Side.OWNER, "action": None, "withdrawn_at": None}
    Comment.objects.filter(pk__in=comment_ids, file__transmittal__item=item, **unsent).update(action=action)
    Attachment.objects.filter(pk__in=attachment_ids, transmittal__item=item, **unsent).update(action=action)


def _has_comment(action: Action, files: Sequence[TransmittedFile]) -> bool:
    """What an earlier action on one of the files said counts too, since an action on the whole sums those up."""
    return (
        bool(action.note.strip())
        or any(each.action.note.strip() for each in files if each.action)
        or Comment.objects.filter(Q(action=action) | Q(file__in=files, action__isnull=False)).exists()
        or Attachment.objects.filter(Q(action=action) | Q(file__in=files, action__isnull=False)).exists()
    )


def _status_by_files(item: RegisterItem) -> SubmittalStatus:
    actions = [file.action for file in current_files(item)]
    return (
        SubmittalStatus.RESUBMIT
        if all(actions) and any(a.must_resubmit for a in actions if a)
        else SubmittalStatus.IN_REVIEW
    )


def _notification_note(item: RegisterItem, action: Action) -> str:
    files = list(current_files(item))
    outcomes = "\n".join(f"{each}: {each.action}. {each.action.note}".strip() for each in files if each.action)
    parts = [action.note if action.file is None else outcomes, comments_as_text(files)]
    return "\n\n".join(filter(None, parts))


def reopen(*, actor: Actor, item_id: int, step: int, note: str) -> None:
    """Put a closed item back in review. From then on it needs the owner's action, whatever its `approval_by` says."""
    if not note:
        raise ValidationError({"note": gettext("Give a reason for reopening this item.")})
    with actor.writing(STEPS["reopen"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "reopen")
        item.was_reopened = True
        Review.objects.filter(transmittal=_latest_transmittal(item)).update(is_done=False)
        set_review_due_date(item)
        advance_item(item, SubmittalStatus.IN_REVIEW, by="reopen")
        audit.log(actor, "reopened", item, [("note", "", note)])
        send_notice(
            actor,
            member_emails(Role.CONTRACTOR),
            gettext("An item was reopened"),
            [item],
            item.get_absolute_url(),
            note,
        )
