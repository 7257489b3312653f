"""Building and publishing a bid issue and its amendments. Each is a fixed set of document versions."""

import tempfile
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.access import released_versions
from documents.models import Document, Version
from handover.exchange.derived.bidding import bid_data, question_subjects
from handover.models import BidFile, BidIssue, BidRequest
from handover.reports.bid import document_names, model_files, write_bid
from handover.services.bids.rights import BID_MANAGERS, BIDDERS
from handover.services.importing.model_options import ifc_stamp_for
from handover.services.notices import member_emails, send_notice
from handover.services.records.snapshot import snapshot
from portal.errors import Refused
from portal.models import Task
from portal.progress import Progress
from portal.tasks import start_task
from portal.tenancy import audit
from portal.tenancy.actors import Actor


def bid_with_amendments(bid: BidIssue) -> list[BidIssue]:
    """The bid issue and its issued amendments, in order."""
    first = bid.original or bid
    return [first, *first.amendments.exclude(issued_at=None).defer("subjects").order_by("number")]


def current_documents(series: list[BidIssue]) -> dict[int, BidFile]:
    """The file in force for each document after the last amendment in `series`, keyed by document id."""
    found: dict[int, BidFile] = {}
    for file in BidFile.objects.filter(bid__in=series).select_related("version", "bid").order_by("bid_id"):
        if file.version:
            found[file.version.document_id] = file
    return {document: file for document, file in found.items() if file.change != BidFile.Change.WITHDRAWN}


def revised_versions(held: dict[int, BidFile]) -> list[Version]:
    """The released versions that supersede those in `held`, which is a result of `current_documents`."""
    return list(
        released_versions().filter(document__in=held).exclude(pk__in=[file.version_id for file in held.values()])
    )


def unpublished_responses(bid: BidIssue) -> QuerySet[BidRequest]:
    """The requests whose responses are for all bidders, and are not yet published in an amendment."""
    return bid.requests.filter(audience=BidRequest.Audience.ALL, published_in=None, issue__withdrawn_at=None)


def issue_bid(
    *, actor: Actor, title: str, documents: Iterable[Document], note: str = "", requests_until: date | None = None
) -> BidIssue:
    with actor.writing(BID_MANAGERS):
        if not (versions := _require_released_versions(documents)):
            raise Refused(gettext("A bid issue needs at least one formal document."))
        bid = _start_build(actor, title=title, note=note, requests_until=requests_until)
        _add_files(bid, versions, BidFile.Change.ADDED)
    return bid


def amend_bid(
    *,
    actor: Actor,
    bid_id: int,
    title: str,
    note: str = "",
    added: Iterable[Document] = (),
    withdrawn: Iterable[int] = (),
    requests_until: date | None = None,
) -> BidIssue:
    """Issue an amendment. It includes every unpublished response, and every newer released version of a document."""
    with actor.writing(BID_MANAGERS):
        series = bid_with_amendments(bid := BidIssue.objects.exclude(issued_at=None).get(pk=bid_id, original=None))
        if bid.amendments.filter(task__state__in=Task.ACTIVE).exists():
            raise Refused(gettext("Another amendment is being built. Try again when it has finished."))
        held = current_documents(series)
        removed = [file.version for document in withdrawn if (file := held.pop(document, None)) and file.version]
        new = [version for version in _require_released_versions(added) if version.document_id not in held]
        if set(new) & set(removed):
            raise Refused(gettext("A document cannot be both added and withdrawn."))
        responses = [
            {"request": each.pk, "title": each.public_title, "question": each.public_question, "answer": each.answer}
            for each in unpublished_responses(bid)
        ]
        revised = revised_versions(held)
        if not (removed or new or revised or responses or note or requests_until != series[-1].requests_until):
            raise Refused(
                gettext(
                    "There are no new responses and no document has changed. "
                    "To issue only new model data, say so in the note."
                )
            )
        amendment = _start_build(
            actor, original=bid, title=title, note=note, requests_until=requests_until, responses=responses
        )
        for versions, change in zip((new, revised, removed), BidFile.Change, strict=True):
            _add_files(amendment, versions, change)
    return amendment


def _require_released_versions(documents: Iterable[Document]) -> list[Version]:
    documents = list(documents)
    versions = list(released_versions().filter(document__in=documents))
    if missing := [each for each in documents if each.pk not in {version.document_id for version in versions}]:
        raise Refused(gettext("“{missing}” is not released. Publish it first.").format(missing=missing[0]))
    return versions


def _start_build(actor: Actor, **values: Any) -> BidIssue:
    bid = BidIssue.objects.create(project=actor.project, size=0, issued_by=str(actor), **values)
    bid.task = start_task(actor, build_bid, bid_id=bid.pk)
    bid.save()
    return bid


def _add_files(bid: BidIssue, versions: list[Version], change: str) -> None:
    for each in versions:
        file = {"filename": each.filename, "sha256": each.sha256, "size": each.size}
        bid.files.create(project=bid.project, version=each, title=each.document.title, change=change, **file)


def build_bid(actor: Actor, progress: Progress, bid_id: int) -> None:
    """The task that writes the model data and the zip of a bid issue or amendment, and then publishes it."""
    with actor.writing(BID_MANAGERS):
        if (bid := BidIssue.objects.get(pk=bid_id)).issued_at:
            return
        series = [*bid_with_amendments(bid), bid] if bid.original else [bid]
        responses = [response for each in series for response in each.responses]
        issues = dict(BidRequest.objects.values_list("pk", "issue_id"))
        names = document_names(series)
        current = {file: names[file] for file in current_documents(series).values()}
        hashes = {file.sha256 for file in current}
        data = bid_data(snapshot(), hashes, {issues[each["request"]]: each for each in responses})
        bid.number = _next_number(bid)
    progress(0.2, gettext("Writing the model data"))
    generated = []
    for title, filename, content in model_files(data, ifc_stamp_for(actor), current):
        blob = storage.store(actor.project, content, filename)
        generated.append(
            BidFile(project=actor.project, bid=bid, title=title, filename=filename, sha256=blob.sha256, size=blob.size)
        )
    progress(0.6, gettext("Packing the documents"))
    bid.subjects, bid.issued_at = question_subjects(data), timezone.now()
    with tempfile.TemporaryFile() as out:
        write_bid(bid, [*bid.files.all(), *generated], names, out)
        out.seek(0)
        blob = storage.store(actor.project, out, bid.title)
    with actor.writing(BID_MANAGERS):
        is_number_taken = _next_number(bid) != bid.number
        if not is_number_taken:
            _publish(actor, bid, generated, blob)
    if is_number_taken:
        # Another build took the number that is printed in these files, so build them again with the next number.
        build_bid(actor, progress, bid_id)


def _next_number(bid: BidIssue) -> int:
    return 1 + (BidIssue.objects.filter(original=bid.original).aggregate(last=Max("number"))["last"] or 0)


def _publish(actor: Actor, bid: BidIssue, generated: list[BidFile], blob: storage.Blob) -> None:
    numbers = f"{bid.original.number}-amendment-{bid.number}" if bid.original else bid.number
    bid.filename, bid.sha256, bid.size = f"{actor.project.slug}-bid-issue-{numbers}.zip", blob.sha256, blob.size
    bid.save()
    BidFile.objects.bulk_create(generated)
    for response in bid.responses:
        # A response that was reworded during the build stays unpublished until the next amendment.
        BidRequest.objects.filter(pk=response["request"], answer=response["answer"]).update(published_in=bid)
    audit.log(actor, "issued", bid, [(file.title, "", file.get_change_display()) for file in bid.files.all()])
    send_notice(
        actor,
        member_emails(*BIDDERS),
        gettext("Issued to bidders"),
        [bid],
        (bid.original or bid).get_absolute_url(),
        bid.note,
    )
