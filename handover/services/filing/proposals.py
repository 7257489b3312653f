"""Proposing where uploaded files should be filed, with a reason for each proposal. This module writes nothing."""

import re
from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from pathlib import PurePosixPath

from django.db.models import QuerySet
from django.utils.translation import gettext

from documents.access import visible_versions
from documents.models import Conventions, Document, Page, State, Upload
from documents.services import is_standalone_draft
from handover.exchange.core import dataset
from handover.exchange.core.identifier_search import IdentifierIndex, register_numbers_in
from handover.exchange.merging.attachments import FileIndex, count_shared_folders
from handover.exchange.tables.values import alphanumeric_key, fold_name
from handover.models import Component, DocumentLink, Installation, ProductType, RecordModel, RegisterItem
from handover.models.schema import current_records
from handover.services.submittals.assignments import open_requests_for
from handover.services.submittals.rights import ASSIGNEES, CONTRACTORS
from handover.services.submittals.transmit import may_transmit
from portal.generic.choice_fields import choice_value
from portal.tenancy.actors import Actor
from portal.tenancy.roles import EDITORS, Role

_PAGES_READ = 20
_MAX_CONFIDENT_MATCHES = 3
_MAX_PER_SOURCE = 25


@dataclass(frozen=True)
class Proposal:
    target: RecordModel | Document
    """A Document row to fill, a record to link, a submittal to draft for, or a document to revise."""
    action: str
    reason: str
    is_sure: bool = True

    @property
    def key(self) -> str:
        return choice_value(self.target)


Proposals = dict[Upload, list[Proposal]]


def propose_filing(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    """Propose where to file each upload.

    `batch` is every file uploaded with them, since a file of the same name in another folder may match a row better.
    """
    found: Proposals = {upload: [] for upload in uploads}
    sources = (
        [_by_document_row, _by_existing_filename, _by_register_number, _by_asset_tag, _by_model_number]
        if actor.has(EDITORS)
        else [_by_register_number]
    )
    for source in sources if uploads else ():
        # A catalogue mentions many model numbers, so search a file's text only if it has no confident proposal yet.
        candidates = [
            u for u in uploads if source is not _by_model_number or not any(each.is_sure for each in found[u])
        ]
        for upload, proposals in source(actor, candidates, batch).items():
            known: set[object] = {each.target for each in found[upload]}
            known |= {each.target.subject for each in found[upload] if isinstance(each.target, DocumentLink)}
            known |= {each.target.document for each in found[upload] if isinstance(each.target, DocumentLink)}
            known |= {link.subject for link in _links_of(upload)}
            # Once a stronger source has made a confident proposal, those of weaker sources are offered as uncertain.
            is_undecided = not any(each.is_sure for each in found[upload])
            fresh = [each for each in proposals if each.target not in known]
            found[upload] += [
                Proposal(each.target, each.action, each.reason, each.is_sure and is_undecided)
                for each in (fresh if source is _by_document_row else fresh[:_MAX_PER_SOURCE])
            ]
    return found


def _links_of(upload: Upload) -> list[DocumentLink]:
    return list(upload.version.document.links.filter(withdrawn_at=None)) if upload.is_repeat and upload.version else []


def _by_document_row(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    rows = batch.exclude(version=None).values_list("path", "version__sha256", "size")
    folder = FileIndex([dataset.FileContent(*row) for row in rows])
    by_content, found = defaultdict(list), defaultdict(list)
    for upload in uploads:
        by_content[upload.path, upload.version and upload.version.sha256].append(upload)
    links = current_records(actor, DocumentLink).exclude(document__is_controlled=True).exclude(file="", directory="")
    for link in links.select_related("document").prefetch_related("subject"):
        row = dataset.Record("documentlink", {"file": link.file, "directory": link.directory})
        files = folder.look_up(row)
        is_only = len({file.sha256 for file in files}) == 1
        for file in files[:1] if is_only else files:
            for upload in by_content[file.path, file.sha256]:
                found[upload].append((link, count_shared_folders(file, row), is_only))
    return {upload: _proposals_for_rows(upload, matches) for upload, matches in found.items()}


def _proposals_for_rows(upload: Upload, matches: list[tuple[DocumentLink, int, bool]]) -> list[Proposal]:
    """Each match is (Document row, how many of the row's folders the file is in, whether no other file matches)."""
    best, version, found = max(depth for _, depth, _ in matches), upload.version, []
    folders = {alphanumeric_key(link.directory + link.file) for link, depth, _ in matches if depth == best}
    for link, depth, is_only in matches:
        if not version or link.document == version.document:
            continue
        earlier = link.document and link.document.versions.filter(sha256=version.sha256).exclude(number=None).first()
        caveats = {
            gettext("several files match"): not is_only,
            gettext("rows in other folders have that name too"): depth < best or len(folders) > 1,
            gettext("in another folder"): link.document and link.directory and "/" in upload.path and not depth,
            gettext("this is its earlier revision {revision}").format(revision=earlier and earlier.revision): earlier,
        }
        doubt = next(
            (gettext(", but {words}").format(words=words) for words, applies in caveats.items() if applies), ""
        )
        action = gettext("New file for “{row}”") if link.document else gettext("File for “{row}”")
        action = action.format(row=link) + (
            gettext(" of {subject}").format(subject=link.subject) if link.subject else ""
        )
        found.append(
            Proposal(
                link,
                action,
                gettext("The workbook expects “{directory}”{doubt}").format(
                    directory=link.file or link.directory, doubt=doubt
                ),
                not doubt,
            )
        )
    return found


def _by_existing_filename(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    versions = visible_versions(actor).filter(document__is_controlled=False).exclude(state=State.ARCHIVED)
    versions = versions.exclude(
        document__in=batch.filter(is_repeat=False).exclude(version=None).values("version__document")
    )
    named: defaultdict[str, set[int]] = defaultdict(set)
    for filename, document_id in versions.values_list("filename", "document"):
        named[fold_name(filename)].add(document_id)
    return {
        upload: [
            # Many unrelated files are called manual.pdf.
            Proposal(
                document,
                gettext("New version of “{document}”").format(document=document),
                gettext("That document has a file with the same name"),
                is_sure=False,
            )
            for document in Document.objects.filter(
                pk__in=named[fold_name(upload.filename)] - {upload.version.document_id}
            )
        ]
        for upload in uploads
        if named[fold_name(upload.filename)] and upload.version and is_standalone_draft(upload.version)
    }


def uploads_are_drafts(actor: Actor) -> bool:
    """Whether this actor's files for a submittal are drafts, which must be transmitted."""
    return actor.has(ASSIGNEES) and not actor.is_operator


def _by_register_number(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    rows = current_records(actor, RegisterItem)
    if Role.SUPPLIER in actor.roles and not actor.has(EDITORS | CONTRACTORS):
        rows = RegisterItem.objects.filter(pk__in=open_requests_for(actor).values("item"))
    elif not actor.has(EDITORS):
        return {}
    is_drafting = uploads_are_drafts(actor)
    items = [i for i in rows.select_related("product_type") if (may_transmit(i) if is_drafting else i.product_type)]
    identifiers = [
        (f"{section}-{i.number}", i) for i in items if i.section for section in (i.section, alphanumeric_key(i.section))
    ]
    search, found = IdentifierIndex([*identifiers, *((item.number, item) for item in items)]), {}
    for upload in uploads:
        short = register_numbers_in(stem := PurePosixPath(upload.filename).stem)
        exact_matches = [*search.found_in(stem)]
        named = exact_matches or [item for item in items if item.number.lstrip("0") in short]
        found[upload] = [
            Proposal(
                item if is_drafting else item.product_type,
                gettext("Draft for the submittal {item}").format(item=item)
                if is_drafting
                else gettext("Link to the type {kind}").format(kind=item.product_type),
                gettext("The file name has the register number {number}").format(number=item.number),
                len(named) == 1 and bool(exact_matches or short[item.number.lstrip("0")]),
            )
            for item in named
        ]
    return found


def _by_asset_tag(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    assets = current_records(actor, Component)
    # A "P01" at the end of a drawing's file name is its revision, not the tag of a pump.
    series = (
        re.escape(label.rstrip("0123456789"))
        for label in attrgetter("shared_label", "published_label")(Conventions.current())
    )
    revision = re.compile(rf"[-_ .](?:{'|'.join(filter(None, series)) or '$^'})[0-9][0-9]$")
    installed = current_records(actor, Installation).filter(component__withdrawn_at=None).exclude(component=None)
    rows = [
        *assets.values_list("pk", "name", "asset_identifier"),
        *installed.values_list("component", "tag_number", "serial_number"),
    ]
    search, found = (
        IdentifierIndex((identifier, pk) for pk, *identifiers in rows for identifier in identifiers if identifier),
        {},
    )
    for upload in uploads:
        identifiers = search.found_in(stem := PurePosixPath(upload.filename).stem)
        outside_revision = search.found_in(revision.sub("", stem))
        is_unambiguous = len(set(identifiers.values())) == len(identifiers)
        found[upload] = [
            Proposal(
                asset,
                gettext("Link to the asset {asset}").format(asset=asset),
                gettext("The file name has its tag {tag}").format(tag=identifiers[asset.pk]),
                is_unambiguous and asset.pk in outside_revision,
            )
            for asset in assets.filter(pk__in=list(identifiers)[:_MAX_PER_SOURCE])
        ]
    return found


def _by_model_number(actor: Actor, uploads: list[Upload], batch: QuerySet[Upload]) -> Proposals:
    types = current_records(actor, ProductType).exclude(model_number="")
    search, found = IdentifierIndex(((each.model_number, each) for each in types), least_length=4), {}
    for upload in uploads if search.meanings else ():
        pages = Page.objects.filter(
            inspection__content_hash=upload.version and upload.version.sha256, number__lte=_PAGES_READ
        )
        places: dict[ProductType, str] = {}
        for place, text in [
            (gettext("in the file name"), upload.filename),
            *((gettext("on page {number}").format(number=p.number), p.text) for p in pages.order_by("number")),
        ]:
            places |= {kind: place for kind in search.found_in(text) if kind not in places}
        found[upload] = [
            Proposal(
                kind,
                gettext("Link to the type {kind}").format(kind=kind),
                gettext("Its model number {model_number} is {place}").format(
                    model_number=kind.model_number, place=place
                ),
                len(places) <= _MAX_CONFIDENT_MATCHES,
            )
            for kind, place in places.items()
        ]
    return found
