"""The contractor passes an item's result on to its suppliers, by hand or by a standing setting."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from handover.models import Assignment, Distribution, DistributionSettings, Register, RegisterItem
from handover.services.reviewing.distribution_results import ReceivedResult, received_results
from handover.services.reviewing.distribution_shares import ItemResult, Share, item_results, resubmittal_due_date
from handover.services.submittals.assignments import (
    UploadLinkPaths,
    _assignable_member,
    _requests_path,
    _save_assignments,
    log_for_contractor,
)
from handover.services.submittals.register import current_items
from handover.services.submittals.release import get_item_at_step
from handover.services.submittals.rights import CONTRACTORS
from portal import mail
from portal.errors import Refused
from portal.generic.display import format_value
from portal.models import Company
from portal.services.projects import get_or_create_company
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side

logger = logging.getLogger(__name__)

_MOST_ITEMS_IN_MAIL = 30
_MOST_COMMENTS_IN_MAIL = 50
_decided: ContextVar[list[RegisterItem] | None] = ContextVar("decided_items", default=None)


@dataclass(frozen=True)
class Recipient:
    email: str
    company: str = ""
    """The company's name. It is not needed for a member, or for someone who was asked for the item."""


@dataclass(frozen=True)
class Distributed:
    distributions: list[Distribution]
    upload_links: UploadLinkPaths


@dataclass(frozen=True)
class _Delivery:
    result: ItemResult
    share: Share
    emails: list[str]
    includes_whole: bool


def _default_deliveries(result: ItemResult) -> list[_Delivery]:
    return [_Delivery(result, share, share.emails, not result.holds_back_whole) for share in result.to_send]


def distribute(
    *, actor: Actor, item_ids: Sequence[int], note: str = "", due_on: date | None = None, step: int | None = None
) -> Distributed:
    """Send each item's result to the companies that supplied its files, with one e-mail for each person.

    It skips an item that is not decided, and a company that already has this result. `step` is for a single item.
    """
    with actor.writing(CONTRACTORS):
        items = [get_item_at_step(pk, step) for pk in item_ids] if step is not None else None
        results = item_results(items or list(current_items().filter(pk__in=item_ids)))
        return _send(actor, [each for result in results for each in _default_deliveries(result)], note, due_on)


def distribute_to(
    *,
    actor: Actor,
    item_id: int,
    step: int,
    recipients: Sequence[Recipient],
    note: str = "",
    due_on: date | None = None,
    include_whole: bool | None = None,
) -> Distributed:
    """Send one item's result to the chosen people, even if they have had it. With none, it just stops waiting.

    The note and attachments on the whole submittal go by default only if no other company is involved.
    """
    with actor.writing(CONTRACTORS):
        item = get_item_at_step(item_id, step)
        if not (results := item_results([item])):
            raise Refused(gettext("This item has no result to send yet."))
        result = results[0]
        if not recipients:
            _create(actor, result)
            log_for_contractor(actor, "result_kept", item)
            return Distributed([], {})
        shares = {share.company: share for share in result.shares}
        emails: defaultdict[Company, list[str]] = defaultdict(list)
        for recipient in recipients:
            company = _company_of(recipient, result)
            share = shares.setdefault(company, result.unclaimed(company))
            if not share.files:
                message = gettext("{company} supplied none of these files, so it cannot get their results.")
                raise ValidationError({"company": message.format(company=company)})
            emails[company].append(recipient.email.lower())
        if include_whole is None:
            include_whole = len(shares) == 1
        deliveries = [
            _Delivery(result, shares[company], list(dict.fromkeys(chosen)), include_whole or not result.has_whole)
            for company, chosen in emails.items()
        ]
        return _send(actor, deliveries, note, due_on)


def _company_of(recipient: Recipient, result: ItemResult) -> Company:
    email = recipient.email.lower()
    known = [share.company for share in result.shares if email in (*share.emails, *share.removed)]
    if named := [company for company in known if recipient.company in ("", company.name)]:
        return named[0]
    if member := _assignable_member(email):
        return member.company
    if not recipient.company:
        message = gettext("{email} is not a member of this project. Enter their company.")
        raise ValidationError({"company": message.format(email=email)})
    return get_or_create_company(recipient.company)


def _checked_due_date(due_on: date | None) -> date:
    if due_on is None:
        return resubmittal_due_date()
    if due_on < timezone.localdate():
        raise ValidationError({"due_on": gettext("That date is in the past. Enter today or a later date.")})
    if not Register.current().calendar.is_working(due_on):
        raise ValidationError({"due_on": gettext("That is a weekend or a holiday. Choose a working day.")})
    return due_on


def _create(actor: Actor, result: ItemResult, **values: object) -> Distribution:
    fixed = {"project": actor.project, "side": Side.CONTRACTOR, "by": str(actor)}
    return Distribution.objects.create(item=result.item, latest_action=result.latest_action, **fixed, **values)


def _send(
    actor: Actor, deliveries: Sequence[_Delivery], note: str, due_on: date | None, *, is_automatic: bool = False
) -> Distributed:
    due_on = _checked_due_date(due_on) if any(each.share.needs_request for each in deliveries) else None
    distributions = [_record(actor, each, note, due_on, is_automatic) for each in deliveries]
    by_person: defaultdict[tuple[str, Company], list[ReceivedResult]] = defaultdict(list)
    for delivery, received in zip(deliveries, received_results(distributions), strict=True):
        for email in delivery.emails:
            by_person[email, delivery.share.company].append(received)
    links: UploadLinkPaths = {}
    for (email, company), results in by_person.items():
        if owed := [each.distribution.item for each in results if each.distribution.due_on]:
            _reopen_requests(actor, owed, email, company, due_on)
        path, is_link = _requests_path(actor, email, company)
        _mail(actor, email, results, note, path)
        links |= {email: path} if is_link else {}
    return Distributed(distributions, links)


def _record(actor: Actor, delivery: _Delivery, note: str, due_on: date | None, is_automatic: bool) -> Distribution:
    share, item = delivery.share, delivery.result.item
    distribution = _create(
        actor,
        delivery.result,
        company=share.company,
        emails=delivery.emails,
        includes_whole=delivery.includes_whole,
        includes_cover=delivery.includes_whole and share.is_everything,
        note=note,
        due_on=due_on if share.needs_request else None,
        product=share.product if share.needs_request else {},
        is_automatic=is_automatic,
    )
    distribution.actions.add(*share.actions)
    if not share.outcome.must_resubmit:
        # The owner's side has changed its mind, so the resubmittal that an earlier result asked for is not needed.
        obsolete = item.assignments.filter(company=share.company, state__in=Assignment.LIVE).exclude(due_on=None)
        obsolete.update(state=Assignment.State.CANCELLED)
    log_for_contractor(
        actor,
        "result_sent",
        item,
        ("to", f"{', '.join(delivery.emails)} ({share.company})"),
        ("result", share.outcome.name),
        ("due", format_value(distribution.due_on)),
        ("note", note),
        ("sent by", "the standing setting" if is_automatic else ""),
    )
    return distribution


def _reopen_requests(
    actor: Actor, items: Sequence[RegisterItem], email: str, company: Company, due_on: date | None
) -> None:
    earlier = Assignment.objects.filter(item__in=items, company=company).exclude(request="")
    wording = dict(earlier.values_list("item", "request"))
    requests = _save_assignments(actor, items, email, company, "")
    for request in requests:
        request.due_on, request.request = due_on, request.request or wording.get(request.item_id, "")
    Assignment.objects.bulk_update(requests, ["due_on", "request"], 500)


def _mail(actor: Actor, email: str, results: Sequence[ReceivedResult], note: str, path: str) -> None:
    first = results[0]
    news = (
        f"{first.outcome}: {first.distribution.item.name}"
        if len(results) == 1
        else gettext("Results of {count} submittals").format(count=len(results))
    )
    context = {
        "sender": actor.company or actor,
        "note": note,
        "results": results[:_MOST_ITEMS_IN_MAIL],
        "more": max(0, len(results) - _MOST_ITEMS_IN_MAIL),
        "most_comments": _MOST_COMMENTS_IN_MAIL,
        "must_resubmit": any(each.distribution.due_on for each in results),
        "link": mail.site_url(path),
    }
    mail.send_after_commit(email, f"{actor.project}: {news}", "handover/reviewing/mail/result.txt", context)


def configure_distribution(*, actor: Actor, is_automatic: bool, resubmittal_days: int) -> DistributionSettings:
    """Set whether results go out as soon as an action decides an item. They then go in this actor's name."""
    if not 1 <= resubmittal_days <= 365:
        raise ValidationError({"resubmittal_days": gettext("Enter a number from 1 to 365.")})
    with actor.writing(CONTRACTORS):
        if is_automatic and not actor.user:
            raise Refused(gettext("Only a member can have results sent in their name."))
        setting, set_by = DistributionSettings.current(), actor.user if is_automatic else None
        changes = [
            ("sent at once in the name of", str(setting.set_by or ""), str(set_by or "")),
            ("working days to resubmit", str(setting.resubmittal_days), str(resubmittal_days)),
        ]
        setting.project, setting.side = actor.project, Side.CONTRACTOR
        setting.set_by, setting.resubmittal_days = set_by, resubmittal_days
        setting.save()
        audit.log_changes(actor, "changed", setting, changes, side=Side.CONTRACTOR)
    return setting


def automatic_sender(setting: DistributionSettings) -> Actor | None:
    """The member in whose name results go out at once. The setting lapses when they lose their role."""
    sender = setting.set_by and Actor.for_user(setting.set_by, setting.project)
    return sender if sender and sender.has(CONTRACTORS) else None


@contextmanager
def _distributing_together() -> Iterator[None]:
    """Apply the standing setting once, after all the block's actions, so that a supplier gets one e-mail."""
    items: list[RegisterItem] = []
    token = _decided.set(items)
    try:
        yield
    finally:
        _decided.reset(token)
    _distribute_automatically(*items)


def _distribute_automatically(*items: RegisterItem) -> None:
    """Apply the standing setting after an action. The caller must hold the project's lock.

    The caller is on the owner's side, so this returns nothing and raises nothing. What is not sent waits for the
    contractor.
    """
    if (held := _decided.get()) is not None:
        held.extend(items)
        return
    try:
        with transaction.atomic():
            if not (sender := automatic_sender(DistributionSettings.current())):
                return
            deliveries = []
            for result in item_results(items):
                unsent = [share for share in result.shares if share.is_supplier and not share.sent]
                # These cases need a person's judgement.
                if unsent and all(share.emails for share in unsent) and not result.holds_back_whole:
                    deliveries += _default_deliveries(result)
            if deliveries:
                _send(sender, deliveries, "", None, is_automatic=True)
    except Exception:
        logger.exception("The result of submittal %s was not distributed", ", ".join(str(item.pk) for item in items))
