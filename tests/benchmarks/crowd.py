"""A project with many submittals, documents and members, made by bulk inserts, and the pages that show it."""

import hashlib
import io
from datetime import timedelta
from functools import partial

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from documents import services as vault
from documents.models import Document, Inspection, Page, Version
from handover import models
from handover.services.closeout.readiness import assess_project
from portal.db.bulk import insert_columns, reserve_ids
from portal.models import Company, LogEntry, Membership, User
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from tests.support.files import pump, small_building
from tests.support.pdfs import text_pdf
from tests.support.portal import bring_in, client_of, url

ROLES = ("contractor", "representative", "reviewer", "supplier", "admin")
# These lists repeat. Their lengths share no factor, so that every combination occurs.
_MORE_ROLES = ("supplier", "supplier", "reviewer", "supplier", "contractor", "designer", "supplier", "owner")
_STATUSES = ("open", "review", "open", "resubmit", "closed")
_REQUEST_STATES = ("open", "completed", "open", "absent", "declined", "completed", "cancelled")
_WORDS = ("pump", "valve", "door", "boiler", "damper", "panel", "luminaire", "sealant", "fan", "tile", "cable")


def _pick(choices, number):
    return choices[number % len(choices)]


def _insert(project, model, rows):
    """Insert dictionaries that have the same keys. Returns their ids."""
    ids = reserve_ids(model, len(rows))
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    insert_columns(model, len(rows), columns | {"id": ids, "project_id": [project.pk] * len(rows)})
    return ids


def _members(project, count):
    companies = Company.objects.bulk_create(Company(name=f"{project} firm {n}") for n in range(5 + count // 3))
    users = User.objects.bulk_create(
        User(email=f"person{n}@{project.slug}.example.com", name=f"Person {n}") for n in range(count)
    )
    roles = [*ROLES, *(_pick(_MORE_ROLES, n) for n in range(count - len(ROLES)))]
    return Membership.objects.bulk_create(
        Membership(project=project, user=user, company=_pick(companies, n), roles=[roles[n]])
        for n, user in enumerate(users)
    )


def _documents(project, count, supplier, blob):
    """Each has a draft and a later version with three pages of text. Returns the later versions' ids."""
    now, words = timezone.now(), [_pick(_WORDS, n) for n in range(count)]
    rows = [{"title": f"The {word} manual {n}", "tags": word} for n, word in enumerate(words)]
    ids = _insert(project, Document, rows)
    # Only the first has a file in the store. The review page opens it.
    hashes = [blob.sha256, *(hashlib.sha256(b"%d" % n).hexdigest() for n in range(1, count))]
    drafts = [
        {"document_id": pk, "filename": f"{word}-{pk}.pdf", "sha256": sha256, "size": blob.size, "uploaded_by": "Sam"}
        | {"side": "contractor", "company_id": supplier.company_id}
        for pk, word, sha256 in zip(ids, words, hashes, strict=True)
    ]
    _insert(project, Version, drafts)
    issued = [
        draft | {"state": "published" if n % 2 else "shared", "published_at": now if n % 2 else None}
        for n, draft in enumerate(drafts)
    ]
    version_ids = _insert(project, Version, [row | {"number": 1, "issued_at": now} for row in issued])
    read = {"size": blob.size, "read_at": now, "format": "pdf", "page_count": 3}
    inspections = _insert(project, Inspection, [{"content_hash": sha256, **read} for sha256 in hashes])
    pages = [
        {"inspection_id": pk, "number": number, "text": f"Service the {_pick(_WORDS, pk + number)} every year. " * 40}
        for pk in inspections
        for number in (1, 2, 3)
    ]
    _insert(project, Page, pages)
    return version_ids


def _items(project, count):
    """Returns each item's status by its id."""
    today, now = timezone.localdate(), timezone.now()
    types = list(models.ProductType.objects.values_list("pk", flat=True))
    rows = [
        {"name": f"Product data for {_pick(_WORDS, n)} {n}", "number": str(n + 1), "section": f"23 {n // 60:02} 00"}
        | {"category": "Product Data", "approval_by": "Owner Approval", "product_type_id": _pick(types, n)}
        | {"status": _pick(_STATUSES, n), "stepped_at": now - timedelta(1), "review_due": today + timedelta(n % 9 - 2)}
        for n in range(count)
    ]
    ids = _insert(project, models.RegisterItem, rows)
    schedules = [
        {"item_id": pk, "submit_by": (day := today + timedelta(n % 200 - 10)), "approve_by": day + timedelta(21)}
        | {"needed_on": day + timedelta(60), "modified_at": now}
        | {"decided_at": now if n % 3 else None, "concurs": n % 3 == 1 if n % 3 else None}
        for n, pk in enumerate(ids)
    ]
    _insert(project, models.Schedule, schedules)
    return {pk: row["status"] for pk, row in zip(ids, rows, strict=True)}


def _requests(project, statuses, contractor, suppliers, version_ids):
    """A third of the requests go to the first supplier, and a third to people with an upload link."""
    rows, guests = [], {}
    for n, pk in enumerate(statuses):
        asked = _pick(suppliers, n // 3) if n % 3 else suppliers[0]
        rows.append(
            {"item_id": pk, "side": "contractor", "company_id": asked.company_id, "assigned_by_id": contractor.user_id}
            | {"email": asked.user.email, "user_id": asked.user_id, "state": _pick(_REQUEST_STATES, n)}
        )
        if n % 3 == 2:
            rows[-1] |= {"email": f"guest-{asked.user.email}", "user_id": None}
            guests[rows[-1]["email"]] = asked.company_id
    _insert(project, models.Assignment, rows)
    links = [
        {"email": email, "company_id": company, "side": "contractor", "expires_at": timezone.now() + timedelta(30)}
        | {"token_hash": hashlib.sha256(f"{email} {n}".encode()).hexdigest()}
        for email, company in guests.items()
        for n in range(5)
    ]
    _insert(project, models.UploadLink, links)
    drafts = [
        {"item_id": row["item_id"], "side": "contractor", "company_id": row["company_id"]}
        | {"state": _pick(("sent", "taken", "open"), n) if statuses[row["item_id"]] == "open" else "transmitted"}
        for n, row in enumerate(rows)
        if row["state"] == "completed"
    ]
    files = models.Draft.versions.through
    files.objects.bulk_create(
        files(draft_id=pk, version_id=_pick(version_ids, pk)) for pk in _insert(project, models.Draft, drafts)
    )


def _transmittals(project, statuses, reviewers, version_ids):
    sent = [(pk, status) for pk, status in statuses.items() if status != "open"]
    rows = [{"item_id": pk, "series": "23 00 00", "sequence": pk, "revision": 0, "sent_by": "Sam"} for pk, _ in sent]
    ids = _insert(project, models.Transmittal, rows)
    files = [{"transmittal_id": pk, "position": 1, "version_id": _pick(version_ids, n)} for n, pk in enumerate(ids)]
    _insert(project, models.TransmittedFile, files)
    reviews, actions = [], []
    for n, (pk, (_, status)) in enumerate(zip(ids, sent, strict=True)):
        reviewer, is_open = _pick(reviewers, n // 2 if n % 2 else 0), status == "review" and n % 4 != 3
        reviews.append({"transmittal_id": pk, "side": "owner", "reviewer_id": reviewer.user_id, "is_open": is_open})
        if status != "review":
            closes = status == "closed"
            actions.append(
                {"transmittal_id": pk, "name": "Approved" if closes else "Denied, resubmittal required", "by": "Ria"}
                | {"may_proceed": closes, "must_resubmit": not closes}
            )
    _insert(project, models.Review, reviews)
    _insert(project, models.Action, actions)


def _log(project, statuses, members):
    template = audit.build_entry(Actor.as_operator(project), "created", models.RegisterItem.objects.first())
    verbs = {"created": "", "changed": "", "assigned": "contractor", "reviewed": "owner", "transmitted": ""}
    entries = [
        {"user_id": (by := _pick(members, pk)).user_id, "who": by.user.name, "company_id": by.company_id}
        | {"side": side, "action": f"registeritem.{verb}", "subject_type_id": template.subject_type_id}
        | {"subject_id": pk, "label": f"Submittal {pk}", "changes": [["Title", "", f"Submittal {pk}"]]}
        for pk in statuses
        for verb, side in verbs.items()
    ]
    _insert(project, LogEntry, entries)


def fill(project, *, items, documents, members):
    """Fill the project in scope. It has few assets, as a project does before its model is imported."""
    operator, assets = Actor.as_operator(project), range(items // 20)
    types = [{"Name": f"Pump {n}"} for n in assets]
    bring_in(operator, small_building(Type=types, Component=[pump(n, TypeName=f"Pump {n}") for n in assets]))
    blob = vault.store_upload(actor=operator, file=io.BytesIO(text_pdf("A pump")), filename="pump.pdf")
    with operator.writing(operator.roles):
        people = _members(project, members)
        suppliers, reviewers = ([each for each in people if role in each.roles] for role in ("supplier", "reviewer"))
        version_ids, statuses = _documents(project, documents, suppliers[0], blob), _items(project, items)
        _requests(project, statuses, people[0], suppliers, version_ids)
        _transmittals(project, statuses, reviewers, version_ids)
        _log(project, statuses, people)
    assess_project(operator)


def actors():
    """The busiest member in each role."""
    return dict(zip(ROLES, map(Actor.as_member, Membership.objects.order_by("pk")), strict=False))


def pages(project):
    """Each page's path and the roles that open it, by its name."""
    team, sent = ("contractor", "representative", "reviewer", "admin"), models.Transmittal.objects.first()
    register, search = url(project, "registeritem_list"), url(project, "search")
    return {
        "project list": ("/", ROLES),
        "home": (url(project, "project_home"), ROLES),
        "register": (register, team),
        "register, waiting on me": (f"{register}?show=mine", team[:3]),
        "register, by due date": (f"{register}?sort=due", team),
        "schedule": (url(project, "schedule_list"), team),
        "item": (sent.item.get_absolute_url(), team),
        "review": (sent.get_absolute_url(), team),
        "requests": (url(project, "request_list"), ["supplier"]),
        "request": (url(project, "request_detail", models.Assignment.objects.first().pk), ["supplier"]),
        "assign form": (f"{url(project, 'items_assign')}?all=on", ["contractor"]),
        "dates form": (f"{url(project, 'items_dates')}?all=on", ["contractor"]),
        "concurrence form": (f"{url(project, 'items_concur')}?all=on", ["representative"]),
        "documents": (url(project, "document_list"), ROLES),
        "publishing form": (f"{url(project, 'documents_publish')}?all=on", ["contractor", "representative"]),
        "document": (Document.objects.order_by("pk").first().get_absolute_url(), ROLES),
        "search": (f"{search}?q=pump", ROLES),
        "search, several words": (f"{search}?q=service+the+valve", ROLES),
        "team": (url(project, "team"), ["admin"]),
        "log": (url(project, "project_log"), team),
        "gaps": (url(project, "gap_list"), team),
        "upload links": (url(project, "uploadlink_list"), ["contractor"]),
    }


def count_queries(action):
    # The log of queries is bounded, and a count taken from a full log is 0.
    connection.queries_log.clear()
    with CaptureQueriesContext(connection) as queries:
        action()
    return len(queries)


def query_counts(project):
    """The number of queries by page and role, once the process's caches are filled."""
    clients, counts = {role: client_of(actor) for role, actor in actors().items()}, {}

    def get(role, path):
        assert clients[role].get(path, HTTP_HOST="localhost").status_code == 200, (role, path)

    for name, (path, roles) in pages(project).items():
        get(roles[0], path)
        counts |= {(name, role): count_queries(partial(get, role, path)) for role in roles}
    return counts
