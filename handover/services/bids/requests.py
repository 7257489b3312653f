"""Bidders' requests, and responses to any issue."""

import re
from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext

from documents.uploading.file_checks import NamedFile, check_quota_for_files
from handover.models import BidIssue, BidRequest, Issue
from handover.models.schema import EDITORS_OF, MODEL_OF
from handover.services.bids.issuing import bid_with_amendments
from handover.services.bids.rights import BID_MANAGERS, BIDDERS
from handover.services.importing.files import store_file
from handover.services.notices import member_emails, send_notice
from handover.services.records.editing import save_record
from portal.errors import Refused
from portal.generic.display import format_value
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Side

_COMPANY_SUFFIX = re.compile(
    r"(?i)([\s,&]+(pty|ltd|limited|inc|llc|llp|plc|corp|co|company|gmbh|ag|kg|as|ab|oy|s\.?a|b\.?v|n\.?v)\.?)+$"
)


def requests_closed_message(latest: BidIssue) -> str:
    """A message if the deadline for requests has passed, or else an empty string."""
    is_closed = latest.requests_until and latest.requests_until < timezone.localdate()
    return (
        gettext("Requests closed on {requests_until}.").format(requests_until=format_value(latest.requests_until))
        if is_closed
        else ""
    )


def submit_bid_request(
    *,
    actor: Actor,
    bid_id: int,
    title: str,
    question: str,
    category: str = "RFI",
    about: Iterable[str] = (),
    files: Sequence[NamedFile] = (),
) -> BidRequest:
    """`about` has up to two labels from the bid issue's `subjects`."""
    actor.require(BIDDERS)
    check_quota_for_files(actor.project, files)
    stored = [store_file(actor.project, file) for file in files]
    with actor.writing(BIDDERS):
        bid = BidIssue.objects.exclude(issued_at=None).get(pk=bid_id, original=None)
        if reason := requests_closed_message(latest := bid_with_amendments(bid)[-1]):
            raise Refused(reason)
        issue = Issue(
            project=actor.project,
            category=category,
            description=question,
            created_on=timezone.now().replace(microsecond=0),
        )
        for field, label in zip(("subject", "other_subject"), filter(None, about), strict=False):
            if label not in latest.subjects:
                raise ValidationError({field: gettext("Choose from the list.")})
            kind, pk = latest.subjects[label]
            setattr(issue, field, subject := MODEL_OF[kind].objects.get(pk=pk))
            issue.facility = issue.facility or getattr(subject, "facility", subject)
        issue.name = f"Request {bid.number}.{bid.requests.count() + 1}: {title}"
        issue.save()
        asker = {"company": actor.company, "asked_by": actor.user.email if actor.user else str(actor)}
        request = bid.requests.create(project=actor.project, issue=issue, title=title, question=question, **asker)
        for file in stored:
            request.files.create(project=actor.project, filename=file.filename, sha256=file.sha256, size=file.size)
        audit.log(actor, "raised", issue, [("request", "", question)], side=Side.OWNER)
        send_notice(
            actor,
            member_emails(*BID_MANAGERS),
            gettext("A bidder's request"),
            [issue],
            issue.get_absolute_url(),
            question,
        )
    return request


def respond_to_issue(
    *, actor: Actor, issue_id: int, response: str, audience: str = "", title: str = "", question: str = ""
) -> None:
    """Respond to an issue. For a bidder's request, `title` and `question` are the wording that all bidders see."""
    with actor.writing(EDITORS_OF["issue"]):
        if request := BidRequest.objects.filter(issue=issue_id).first():
            actor.require(BID_MANAGERS)
            _answer_request(actor, request, response, BidRequest.Audience(audience), title, question)
        save_record(actor=actor, model=Issue, pk=issue_id, values={"response": response})


def _identifying_names(request: BidRequest) -> list[str]:
    """The names that would identify the bidder: the e-mail domain, and the company with and without "Ltd" etc."""
    company = request.company.name if request.company else ""
    return [name for name in (request.asked_by.rpartition("@")[2], company, _COMPANY_SUFFIX.sub("", company)) if name]


def _answer_request(actor: Actor, request: BidRequest, answer: str, audience: str, title: str, question: str) -> None:
    wording = {"title": title or request.title, "question": question or request.question, "response": answer}
    if audience == BidRequest.Audience.ALL:
        names = _identifying_names(request)
        for field, text in wording.items():
            if named := next((name for name in names if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text)), None):
                raise ValidationError(
                    {
                        field: gettext(
                            "This mentions “{named}”, which would tell every bidder who asked. Reword it."
                        ).format(named=named)
                    }
                )
    elif request.published_in:
        raise Refused(
            gettext("Every bidder has received the earlier response, so the correction must go to all of them.")
        )
    if (request.public_title, request.public_question, request.answer) != tuple(wording.values()):
        request.published_in = None
    request.public_title, request.public_question, request.answer = wording.values()
    request.audience = audience
    request.save()
    if audience == BidRequest.Audience.ASKER:
        asker = {request.asked_by} & set(member_emails(*BIDDERS))
        send_notice(
            actor, asker, gettext("A response to your request"), [request], request.bid.get_absolute_url(), answer
        )
