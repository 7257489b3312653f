"""The contractor takes a transmittal back, before any action is taken on it."""

from django.utils import timezone
from django.utils.translation import gettext

from documents import services as vault
from documents.models import State
from documents.storage import Blob
from handover.models import Comment, Draft, RegisterItem, SubmittalStatus, Transmittal, TransmittedFile
from handover.services.notices import member_emails, send_notice
from handover.services.routing.progress import _resume_route
from handover.services.submittals.drafts import _add_files, _own_draft
from handover.services.submittals.product_data import revert_product_data, transmitted_product
from handover.services.submittals.release import (
    _latest_transmittal,
    _status_by_files,
    get_item_at_step,
    release_file,
    retract_file,
)
from handover.services.submittals.transitions import STEPS, advance_item, require_step
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role


def recall_transmittal(*, actor: Actor, item_id: int, step: int, reason: str = "") -> Transmittal:
    """Recall the item's latest transmittal. Its files, markup and product data return to the accepted drafts."""
    with actor.writing(STEPS["recall"].roles):
        item = get_item_at_step(item_id, step)
        require_step(actor, item, "recall")
        transmittal = _latest_transmittal(item)
        reviewers = [review.reviewer for review in transmittal.reviews.filter(is_pending=False)]
        for file in transmittal.files.select_related("version", "replaces__version"):
            _return_to_draft(actor, item, file)
            _restore(actor, item, file.replaces)
            retract_file(actor, file)
            if file.version.state != State.ARCHIVED:
                vault.set_state(actor, file.version, State.ARCHIVED)
        for file in transmittal.dropped.select_related("version"):
            _restore(actor, item, file)
        transmittal.files.update(replaces=None)
        transmittal.dropped.update(dropped_in=None)
        transmittal.reviews.update(is_open=False, is_pending=False)
        transmittal.recalled_at, transmittal.recalled_by, transmittal.recall_reason = timezone.now(), str(actor), reason
        transmittal.save(update_fields=["recalled_at", "recalled_by", "recall_reason"])
        revert_product_data(actor, transmittal.applied or [], "The transmittal was recalled")
        if transmittal.product != transmitted_product(item):
            Draft.objects.filter(pk=_own_draft(actor, item).pk).update(product=transmittal.product)
        advance_item(item, status := _earlier_status(item), by="recall")
        if status == SubmittalStatus.IN_REVIEW:
            _resume_route(actor, _latest_transmittal(item))
        audit.log(actor, "transmittal_recalled", item, [("transmittal", str(transmittal), ""), ("reason", "", reason)])
        emails = member_emails(Role.REPRESENTATIVE) + member_emails(Role.REVIEWER, only=reviewers)
        news = gettext("Transmittal {transmittal} was recalled").format(transmittal=transmittal)
        send_notice(actor, emails, news, [item], item.get_absolute_url(), reason)
    return transmittal


def _earlier_status(item: RegisterItem) -> SubmittalStatus:
    if not item.transmittals.exists():
        return SubmittalStatus.OPEN
    return _status_by_files(item) if item.needs_approval else SubmittalStatus.CLOSED


def _return_to_draft(actor: Actor, item: RegisterItem, file: TransmittedFile) -> None:
    """It goes back to the draft that it came from, so that its result will still go to its supplier."""
    draft = Draft.objects.filter(sent_files=file).exclude(state__in=Draft.WITH_SUPPLIER).first()
    draft, sent = draft or _own_draft(actor, item), file.version
    draft.state = Draft.State.TAKEN
    draft.save(update_fields=["state"])
    _add_files(actor, draft, [(sent.filename, Blob(sent.sha256, sent.size))])
    version = draft.versions.filter(filename=sent.filename, sha256=sent.sha256).first()
    markup = file.comments.exclude(transmittal=None).values("side", "page", "text", "markup", "by", "author_id")
    Comment.objects.bulk_create(Comment(project=actor.project, draft_file=version, **each) for each in markup)


def _restore(actor: Actor, item: RegisterItem, file: TransmittedFile | None) -> None:
    """Bring back a file that the transmittal replaced or withdrew."""
    if file and file.action and file.action.may_proceed:
        release_file(actor, item, file)
    elif file and file.version.state == State.ARCHIVED:
        vault.set_state(actor, file.version, State.SHARED, revision=file.version.shared_as)
