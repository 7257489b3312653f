"""Works out which part of an item's result belongs to which company, and which results wait to be sent."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from handover.models import (
    Action,
    Assignment,
    Attachment,
    Distribution,
    DistributionSettings,
    Draft,
    Register,
    RegisterItem,
    SubmittalStatus,
    Transmittal,
    TransmittedFile,
)
from handover.services.submittals.assignments import has_lost_access
from portal.models import Company

DECIDED = (SubmittalStatus.RESUBMIT, SubmittalStatus.CLOSED)
_ASKED = (*Assignment.LIVE, Assignment.State.COMPLETED)


def overall_action(actions: Iterable[Action]) -> Action:
    """The action that sums up several files: the least favourable, and of those the latest."""
    return min(actions, key=lambda action: (action.may_proceed, not action.must_resubmit, -action.pk))


@dataclass
class Share:
    """The part of a result that one company may get."""

    company: Company
    files: list[TransmittedFile]
    is_supplier: bool
    """False if the files are the contractor's own uploads, which the company may have sent in another way."""
    emails: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    """Those who were asked but have lost their access."""
    is_default: bool = False
    """Whether it is sent unless the contractor chooses the recipients."""
    sent: Distribution | None = None
    """The latest distribution of these very actions."""
    has_answered: bool = False
    """Whether the company has already sent in something new since the action."""
    is_everything: bool = False
    """Whether the item's transmittals hold nothing from anyone else."""
    product: dict[str, Any] = field(default_factory=dict)

    @property
    def actions(self) -> list[Action]:
        return [action for file in self.files if (action := file.action)]

    @property
    def outcome(self) -> Action:
        return overall_action(self.actions)

    @property
    def needs_request(self) -> bool:
        return any(action.must_resubmit for action in self.actions) and not self.has_answered


@dataclass
class ItemResult:
    """A decided item, with each company's share of its result."""

    item: RegisterItem
    latest_action: Action
    shares: list[Share]
    unclaimed: Callable[[Company], Share]
    """Makes a share of the files that no supplier sent in. It may have no files."""
    has_whole: bool
    """Whether a note or an attachment is about the whole submittal, and so may be about anyone's files."""
    is_kept: bool
    """Whether the contractor chose to send this result to nobody."""

    @property
    def to_send(self) -> list[Share]:
        """The shares that one click sends."""
        unsent = [share for share in self.shares if share.is_default and share.emails and not share.sent]
        return [] if self.is_kept else unsent

    @property
    def holds_back_whole(self) -> bool:
        return self.has_whole and len(self.shares) > 1


def _by_item(rows: Iterable[Any], key: Callable[[Any], int] = lambda row: row.item_id) -> defaultdict[int, list[Any]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[key(row)].append(row)
    return grouped


def item_results(items: Sequence[RegisterItem]) -> list[ItemResult]:
    """The result of each item that an action has decided. It makes no query per item."""
    items = [item for item in items if item.status in DECIDED]
    files = TransmittedFile.objects.filter(transmittal__item__in=items).select_related("version", "transmittal")
    files_of = _by_item(files.prefetch_related("actions"), lambda file: file.transmittal.item_id)
    requests = _by_item(Assignment.objects.filter(item__in=items).select_related("company"))
    drafts = _by_item(Draft.objects.filter(item__in=items).prefetch_related("sent_files"))
    products = dict(Transmittal.objects.filter(item__in=items).order_by("pk").values_list("item", "product"))
    earlier = _by_item(Distribution.objects.filter(item__in=items).prefetch_related("actions"))
    on_whole = Attachment.objects.filter(transmittal__item__in=items, file=None)
    with_attachment = set(on_whole.exclude(action=None).values_list("action", flat=True))
    people = {(each.email, each.company_id, each.user_id): each for rows in requests.values() for each in rows}
    removed = {person for person, request in people.items() if has_lost_access(request)}
    results = []
    for item in items:
        if not (actions := [action for file in files_of[item.pk] for action in file.actions.all()]):
            continue
        pk = item.pk
        history = _History(item, files_of[pk], requests[pk], drafts[pk], earlier[pk], removed, products[pk])
        has_whole = any(
            (action.whole_id and action.note) or {action.pk, action.whole_id} & with_attachment
            for file in history.current
            if (action := file.action)
        )
        latest = max(actions, key=lambda action: action.pk)
        is_kept = any(not each.company_id and each.latest_action_id == latest.pk for each in earlier[pk])
        results.append(ItemResult(item, latest, history.shares(), history.unclaimed_share, has_whole, is_kept))
    return results


@dataclass
class _History:
    """Who was asked for one item, what they sent in, and what they have been told."""

    item: RegisterItem
    files: list[TransmittedFile]
    requests: list[Assignment]
    drafts: list[Draft]
    distributions: list[Distribution]
    removed: set[tuple[str, int | None, int | None]]
    product: dict[str, Any]
    """The product data of the latest transmittal."""

    def __post_init__(self) -> None:
        self.asked = {each.company_id: each.company for each in self.requests if each.company}
        # A draft of a company that nobody asked holds the contractor's own uploads.
        self.drafts = [
            draft
            for draft in self.drafts
            if draft.company_id in self.asked and (draft.state not in Draft.WITH_SUPPLIER or draft.sent_files.all())
        ]
        self.supplier_of = {file.pk: draft.company_id for draft in self.drafts for file in draft.sent_files.all()}
        replaced = {file.replaces_id for file in self.files}
        self.current = [file for file in self.files if file.action and not (file.pk in replaced or file.dropped_in_id)]

    def shares(self) -> list[Share]:
        supplied = dict.fromkeys(self.supplier_of[file.pk] for file in self.current if file.pk in self.supplier_of)
        shares = [self._share(self.asked[pk], is_supplier=True) for pk in supplied]
        completed = dict.fromkeys(each.company_id for each in self.requests if each.state == Assignment.State.COMPLETED)
        offers = [self.unclaimed_share(self.asked[pk]) for pk in completed if pk not in supplied]
        offers = [share for share in offers if share.files]
        # With more than one company, only the contractor knows whose files these are.
        if len(offers) == 1 and not shares:
            offers[0].is_default = True
        return shares + offers

    def unclaimed_share(self, company: Company) -> Share:
        return self._share(company, is_supplier=False)

    def _share(self, company: Company, *, is_supplier: bool) -> Share:
        source = company.pk if is_supplier else None
        files = [file for file in self.current if self.supplier_of.get(file.pk) == source]
        share = Share(company, files, is_supplier, is_default=is_supplier)
        requests = [each for each in self.requests if each.company_id == company.pk and each.state in _ASKED]
        for email, request in {each.email: each for each in requests}.items():
            is_removed = (email, request.company_id, request.user_id) in self.removed
            (share.removed if is_removed else share.emails).append(email)
        share.has_answered = any(
            each.state == Assignment.State.COMPLETED and each.assigned_at >= self.item.stepped_at for each in requests
        )
        theirs = [each for each in self.distributions if each.company_id == company.pk]
        share.sent = next((each for each in theirs[::-1] if set(each.actions.all()) == set(share.actions)), None)
        if all(draft.company_id == company.pk for draft in self.drafts):
            share.is_everything = not is_supplier or all(file.pk in self.supplier_of for file in self.files)
            share.product = self.product
        else:
            # The transmittal's product data may name another supplier.
            for draft in self.drafts:
                share.product |= draft.sent_product if draft.company_id == company.pk else {}
        return share


def awaits_distribution() -> Q:
    """A filter for the items whose result no supplier has had. Only the contractor's side may use it."""
    handled = Distribution.objects.filter(item=OuterRef("transmittal__item"), latest_action__gte=OuterRef("pk"))
    # An action with no reviewed copy is older than distribution, so the contractor has passed it on another way.
    unsent = Action.objects.filter(~Exists(handled), reviewed_copy__isnull=False)
    answered = Assignment.objects.filter(state=Assignment.State.COMPLETED)
    return Q(status__in=DECIDED) & Q(pk__in=unsent.values("transmittal__item")) & Q(pk__in=answered.values("item"))


def resubmittal_due_date() -> date:
    days = DistributionSettings.current().resubmittal_days
    return Register.current().calendar.add_working_days(timezone.localdate(), days)
