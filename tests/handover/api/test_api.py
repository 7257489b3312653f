import io
import zipfile
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from handover.models import Component, ProductType
from handover.registry import PAGES
from portal.models import Membership, Token
from portal.services.tokens import revoke_token
from tests.support.api import Api
from tests.support.files import sheets_of, workbook
from tests.support.portal import bring_in, client_of, member, new_project, url, work
from tests.support.submittals import Team, pdf
from tests.support.world import demo_workbook


@pytest.fixture
def api(project):
    return Api(member(project, "admin"))


def names(page):
    return [each["name"] for each in page["results"]]


def test_a_record_is_added_changed_and_withdrawn_by_the_same_rules(api):
    room, kind = api.post("spaces/", 201, name="101", net_area=0), api.post("types/", name="Pump")
    asset = api.post("assets/", name="P-1", product_type=kind["id"], spaces=[room["id"]], tags="Roof")
    note = api.post("attributes/", name="Flow", value="2", subject={"kind": "component", "id": asset["id"]})
    assert (room["net_area"], asset["spaces"], asset["tags"], note["subject"]["kind"]) == (
        0,
        [room["id"]],
        "roof",
        "component",
    )
    assert "already exists" in api.post("assets/", 400, name="p-1")["fields_at_fault"]["name"][0]
    assert api.post("assets/", 400, name="P-2", colour="red")["detail"] == "colour: There is no such field."
    assert "still used" in api.post(f"types/{kind['id']}/withdraw/", 409)["detail"]

    path = f"assets/{asset['id']}/"
    changed = api.patch(path, etag=asset["etag"], description="Duty", spaces=[])
    api.patch(path, 409, etag=asset["etag"], description="Stale")
    api.patch(path, 400, description="Blind")
    assert (changed["name"], changed["spaces"], Component.objects.get().description) == ("P-1", [], "Duty")
    assert [each["action"] for each in api.get(f"{path}history/")["results"]] == [
        "component.created",
        "component.changed",
    ]
    assert api.post(f"{path}withdraw/")["withdrawn_at"]
    assert api.post(f"{path}restore/")["withdrawn_at"] is None


def test_a_reference_cannot_leave_the_project(api):
    theirs = Api(member(new_project("other"), "admin")).post("types/", name="Theirs")
    assert "current record in this project" in api.post("assets/", 400, name="P", product_type=theirs["id"])["detail"]


@pytest.mark.database
def test_filters_paging_and_sync(api):
    kind = api.post("types/", name="Pump")["id"]
    made = [api.post("assets/", name=f"P-{n}", product_type=kind if n % 2 else None, tags="a" * n) for n in range(5)]
    first = api.get("assets/", limit=3)
    last = api.answer(api.client.get(first["next"]), 200)
    assert (first["count"], names(first) + names(last), last["next"]) == (5, [f"P-{n}" for n in range(5)], None)
    assert [names(api.get("assets/", **query)) for query in ({"product_type": kind}, {"tags": "AA"}, {"q": "p-4"})] == [
        ["P-1", "P-3"],
        ["P-2"],
        ["P-4"],
    ]
    api.get("assets/", 400, colour="red")
    since = first["modified_until"]
    assert api.get("assets/", modified_since=since) == {
        "count": 0,
        "modified_until": since,
        "next": None,
        "results": [],
    }
    api.patch(f"assets/{made[1]['id']}/", etag=made[1]["etag"], description="New")
    api.post(f"assets/{made[0]['id']}/withdraw/")
    changed = api.get("assets/", modified_since=since)["results"]
    assert [(each["name"], bool(each["withdrawn_at"])) for each in changed] == [("P-0", True), ("P-1", False)]


def test_a_link_comes_into_the_sync_when_its_document_is_published(api, project):
    owner, version = Api(member(project, "owner")), api.form("versions/", file=SimpleUploadedFile("a.pdf", b"%PDF-"))
    api.post("document-links/", name="Late", document=version["document"])
    api.post("document-links/", name="Other")
    before = owner.get("document-links/")
    api.post(f"versions/{version['id']}/move/", state="published")
    assert (names(before), names(owner.get("document-links/", modified_since=before["modified_until"]))) == (
        ["Other"],
        ["Late"],
    )


def test_every_kind_is_listed_in_few_queries(api, operator):
    bring_in(operator, demo_workbook())
    for pages in PAGES.values():
        with CaptureQueriesContext(connection) as queries:
            page = api.get(f"{pages.path}/", limit=1000)
        assert (len(page["results"]), len(queries) < 16) == (pages.model.objects.count(), True), pages.path


def test_a_submittal_goes_all_the_way(project):
    team = Team(project)
    designer, contractor, supplier, reviewer, representative, owner = (
        Api(getattr(team, role))
        for role in ("designer", "contractor", "supplier", "reviewer", "representative", "owner")
    )
    kind = designer.post("types/", name="Pump")["id"]
    item = designer.post("submittals/", name="Pump data", approval_by="Owner Approval", product_type=kind)["id"]
    path = f"submittals/{item}/"
    representative.post("register/accept/", seen=timezone.now())
    assert contractor.post("register/dates/", submittals=[item], needed_on="2030-03-29", lead_days=28)["changed"] == 1
    representative.post("register/concur/", submittals=[item], concurs=True, seen=timezone.now())
    assert designer.get("schedule/", item=item)["results"][0]["concurrence"] == "Concurred"
    contractor.post("register/assign/", submittals=[item], emails=[team.supplier.user.email])
    request = f"requests/{supplier.get('requests/')['results'][0]['id']}/"
    supplier.post(f"{request}draft/", product={"model_number": "UP 26"}, note="As asked")
    draft = supplier.form(f"{request}files/", files=[SimpleUploadedFile("sheet.pdf", pdf("sheet"))])
    assert (draft["note"], draft["product"]) == ("As asked", {"model_number": "UP 26"})
    supplier.post(f"{request}complete/")
    contractor.post(f"drafts/{draft['id']}/take/")
    sending = {"step": 0, "files": [{"version": draft["versions"][0]["id"]}], "is_certified": True}
    sent = contractor.post(f"{path}transmit/", **sending)
    contractor.post(f"{path}transmit/", 409, **sending)
    representative.post(f"{path}reviewers/", step=1, reviewers=[representative.get("register/")["reviewers"][0]["id"]])
    reviewer.post("transmittals/comments/", file=sent["files"][0]["id"], page=1, text="A private doubt")
    reviewer.post(f"{path}recommend/", transmittal=sent["id"], name="Approved", note="Private advice")
    assert owner.get("versions/")["count"] == 0
    representative.post(f"{path}act/", step=1, name="Approved")

    inside, outside = (str(each.get(f"transmittals/{sent['id']}/")) for each in (representative, contractor))
    assert (inside.lower().count("private"), "private" in outside.lower(), "supplier" in inside) == (2, False, False)
    assert (designer.get(path)["status"], ProductType.objects.get().model_number) == ("closed", "UP 26")
    (released,) = owner.get("versions/")["results"]
    assert b"".join(owner.client.get(released["file_url"]).streaming_content) == pdf("sheet")


def test_imports_checks_exports_and_packages_are_tasks(project):
    api, owner = Api(member(project, "admin", "representative")), Api(member(project, "owner"))

    def finished(path, started):
        assert started["task"]["state"] == "queued"
        work()
        return api.get(f"{path}/{started['id']}/")

    def file_of(path, row):
        return b"".join(owner.client.get(owner.address(f"{path}/{row['id']}/file/")).streaming_content)

    failed = finished("imports", api.form("imports/", 202, file=SimpleUploadedFile("a.xlsx", b"\0\1")))
    assert (failed["task"]["state"], "a.xlsx" in failed["task"]["error"]) == ("failed", True)
    book = workbook(Facility=[{"Name": "Depot"}], Component=[{"Name": "P-1"}])
    shown = finished("imports", api.form("imports/", file=SimpleUploadedFile("a.xlsx", book)))
    assert finished("imports", api.post(f"imports/{shown['id']}/apply/", fingerprint=shown["preview"]["fingerprint"]))[
        "applied_at"
    ]
    assert finished("quality-checks", api.form("quality-checks/", stage="design"))["error_count"] > 0
    export = finished("exports", api.post("exports/", format="cobie"))
    assert [row["Name"] for row in sheets_of(file_of("exports", export))["Component"]] == ["P-1"]
    assert api.get("readiness/")["gaps"] == api.get("readiness/gaps/")["count"] > 0
    api.post("packages/", 400)
    api.post("exports/", 400, format="\ud800")
    package = finished("packages", api.post("packages/", reason="Early"))
    assert any(
        name.endswith("bagit.txt") for name in zipfile.ZipFile(io.BytesIO(file_of("packages", package))).namelist()
    )
    assert owner.post(f"packages/{package['id']}/acknowledge/")["acknowledged_at"]


def test_a_token_is_shown_once_and_stored_as_a_hash(project):
    client = client_of(member(project, "owner"))
    secret = client.post(url(project, "token_list"), {"name": "Sync", "days": 30}).context["secret"]
    assert secret not in str(list(Token.objects.values())) + client.get(url(project, "token_list")).text
    assert Client().get("/api/v1/projects/depot/", headers={"Authorization": f"Bearer {secret}"}).json()["roles"] == [
        "owner"
    ]


@pytest.mark.parametrize(
    ("fault", "status"), [("expired", 401), ("revoked", 401), ("left", 404), ("elsewhere", 404), ("reads", 403)]
)
def test_a_token_has_its_limits(project, fault, status):
    actor, other = member(project, "designer"), new_project("other")
    api = Api(actor, may_write=fault != "reads")
    if fault == "expired":
        Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    elif fault == "revoked":
        revoke_token(actor=member(project, "admin"), token_id=Token.objects.get().pk)
    elif fault == "left":
        Membership.objects.update(ended_at=timezone.now())
    elif fault == "elsewhere":
        Membership.objects.create(project=other, user=actor.user, company=actor.company, roles=["admin"])
        api.root = "/api/v1/projects/other/"
    api.post("floors/", status, name="Ground")


def test_a_signed_in_browser_needs_its_csrf_token(project):
    (client := Client(enforce_csrf_checks=True)).force_login(member(project, "admin").user)
    assert client.post("/api/v1/projects/depot/floors/", {"name": "A"}, "application/json").status_code == 403


@pytest.mark.parametrize("is_known", [True, False])
def test_calls_are_limited(api, settings, is_known):
    settings.API_CALLS_A_MINUTE = 3
    settings.CACHES = settings.CACHES | {"rates": settings.CACHES["rates"] | {"LOCATION": f"own-{is_known}"}}
    answers = [(api.client if is_known else Client()).get(api.root) for _ in range(8)]
    assert answers[0].status_code == (200 if is_known else 401)
    assert all(0 < int(each["Retry-After"]) <= 60 for each in answers if each.status_code == 429)
    assert sum(each.status_code == 429 for each in answers) >= 2
