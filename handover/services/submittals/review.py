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
    TransmittedFile,  # fmt: skip
)
from handover.models.register import ActionKind
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import get_or_create_contact
from handover.services.reviewing.attachments import _attach, _store, unsent_attachments
from handover.services.reviewing.comments import unsent_comments
from handover.services.reviewing.copies import _order_copies
from handover.services.reviewing.distribution import _distribute_automatically
from handover.services.reviewing.results import comments_as_text
from handover.services.reviewing.sending import _send_with
from handover.services.routing.progress import _end_route, _finish_review
from handover.services.submittals.product_data import apply_product_data
from handover.services.submittals.release import (
    _latest_transmittal,
    _status_by_files,
    current_files,
    get_item_at_step,
    release_file,
    retract_file,
)
from handover.services.submittals.transitions import (
    STEPS,
    advance_item,
    available_steps,
    require_step,
    with_delegated_rights,
)
from portal.errors import Refused, Stale
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role, Side
from portal.tenancy.scoping import in_project


def current_review_for(actor: Actor, item: RegisterItem) -> Review | None:
    """The actor's review of the item's latest transmittal, while that awaits action."""
    return _own_review(actor, item) if "recommend" in available_steps(actor, item) else None


def _own_review(actor: Actor, item: RegisterItem) -> Review:
    return _latest_transmittal(item).reviews.get(reviewer=actor.user)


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
            _finish_review(actor, review, note)


def is_action_allowed(item: RegisterItem, kind: ActionKind, *, on_whole: bool) -> bool:
    """A closed item can only be acknowledged: as a whole, with an action that leaves it closed and published."""
    return item.status != SubmittalStatus.CLOSED or (on_whole and kind.may_proceed and not kind.must_resubmit)


def offered_actions(item: RegisterItem, register: Register) -> list[ActionKind]:
    """The actions that the pages offer for the item's type and status."""
    kinds = register.action_kinds.values()
    return [kind for kind in kinds if kind.suits(item) and is_action_allowed(item, kind, on_whole=True)]


def files_held_back(files: Sequence[TransmittedFile]) -> list[TransmittedFile]:
    """The files whose own action requires a resubmittal or stops the work. Approving the whole would override it."""
    return [
        file
        for file in files
        if (own := _own_action(file, files))
        and all(a.must_resubmit or not a.may_proceed for a in (own, file.action) if a)
    ]


def _own_action(file: TransmittedFile, files: Sequence[TransmittedFile]) -> Action | None:
    """The latest action on this file alone. One on an earlier revision as a whole counts, since it was not answered."""
    revision = max(each.transmittal_id for each in files)
    own = [each for each in file.actions.all() if not each.whole_id or each.transmittal_id < revision]
    return max(own, key=lambda each: each.pk, default=None)


def _check_override(files: Sequence[TransmittedFile], kind: ActionKind) -> None:
    """An action on the whole may be more lenient than a file's own action only if the person says so."""
    for file in files_held_back(files):
        own = _own_action(file, files)
        if own and ((kind.may_proceed and not own.may_proceed) or (own.must_resubmit and not kind.must_resubmit)):
            message = gettext(
                "The item cannot be approved while “{file}” {why}. To approve it anyway, confirm that this replaces "
                "the action on that file."
            )
            why = gettext("must be resubmitted") if own.may_proceed else gettext("may not proceed")
            raise Refused(message.format(file=file, why=why))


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
    overrides_files: bool = False,
) -> Action:
    """Record the official action on one file, or on the whole submittal (the latest version of each file).

    Only an action on the whole submittal closes an item, since more files may follow. The action sends the
    comments, markup and attachments with the given ids, and the `uploads`. `all_comments` adds every unsent comment on
    its files that nobody has left out, and the attachments that go by default. Each file gets a reviewed copy.
    `overrides_files` lets an approval of the whole replace a file's own rejection.
    """
    with in_project(actor.project):
        with_delegated_rights(actor, item_id)
    stored = _store(actor, uploads)
    with actor.writing(STEPS["act"].route_roles):
        actor = with_delegated_rights(actor, item_id)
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
        if file is None and not overrides_files:
            _check_override(files, kind)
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
            action.applied = apply_product_data(actor, item)
            action.save(update_fields=["applied"])
        old_status, status = item.status, SubmittalStatus.CLOSED if is_final else _status_by_files(item)
        if status != SubmittalStatus.IN_REVIEW:
            _end_route(actor, transmittal)
        advance_item(item, status, by="act")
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


def _has_comment(action: Action, files: Sequence[TransmittedFile]) -> bool:
    """What an earlier action on one of the files said counts too, since an action on the whole sums those up."""
    return (
        bool(action.note.strip())
        or any(each.action.note.strip() for each in files if each.action)
        or Comment.objects.filter(Q(action=action) | Q(file__in=files, action__isnull=False)).exists()
        or Attachment.objects.filter(Q(action=action) | Q(file__in=files, action__isnull=False)).exists()
    )


def _notification_note(item: RegisterItem, action: Action) -> str:
    files = list(current_files(item))
    outcomes = "\n".join(f"{each}: {each.action}. {each.action.note}".strip() for each in files if each.action)
    parts = [action.note if action.file is None else outcomes, comments_as_text(files)]
    return "\n\n".join(filter(None, parts))
