"""Filing without typing, and the search."""

import pytest

from documents.models import Version
from handover.exchange.core.identifier_search import IdentifierIndex
from handover.models import Component, DocumentLink, Draft, Installation, ProductType, Space
from handover.services.records.editing import save_record
from handover.services.records.withdrawal import withdraw_record
from tests.support.api import Api
from tests.support.files import real_file
from tests.support.forms import fields_on
from tests.support.pdfs import text_pdf
from tests.support.portal import bring_in, client_of, member, new_project, upload, url, work
from tests.support.submittals import Team


def letters(name):
    return "".join(filter(str.isalnum, name.lower()))


def add(actor, model, **values):
    return save_record(actor=actor, model=model, values=values)


@pytest.mark.thorough
def test_the_duplexs_documents_find_their_rows(project):
    contractor = member(project, "contractor", "designer")
    bring_in(contractor, real_file("data/cobie/duplex-handover.xlsx").read_bytes())
    api, files = (
        Api(contractor),
        {path.name: path.read_bytes() for path in real_file("data/duplex-documents").iterdir()},
    )
    batch = api.drop(files)
    rows, right = {f"documentlink:{link.pk}": link for link in DocumentLink.objects.all()}, set()
    for name, proposals in api.proposals(batch).items():
        for each in (each for each in proposals if each["key"] in rows):
            assert letters(rows[each["key"]].file) == letters(name)
            right.add(name)
    assert len(right) >= 43

    api.accept(batch)
    assert DocumentLink.objects.exclude(document=None).exclude(file="").count() == 47
    phrase = "national livestock and meat board"
    (hit,) = Api(member(project, "owner")).found(f'"{phrase}"')
    assert (hit["title"], hit["url"].endswith(f"#page={hit['page']}")) == ("Fridge-O&M", True)
    assert phrase in hit["snippet"].lower()
    assert (
        Api(member(project, "supplier")).found(phrase) == Api(member(new_project("other"), "admin")).found(phrase) == []
    )


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("ahu_01 test sheet", {"AHU-1"}),
        ("AHU1, AHU-12", {"AHU-1", "AHU 12"}),
        ("P-1-2 curve", {"P-1-2"}),
        ("P-12 XAHU-1 AHU-1B Pump 101", set()),
        ("order 4471002.", {"4471002"}),
    ],
)
def test_marks_are_found_however_they_are_punctuated(text, found):
    marks = ["AHU-1", "AHU 12", "P-1", "P-1-2", "Pump", "101", "4471002"]
    assert set(IdentifierIndex((mark, mark) for mark in marks).found_in(text)) == found


def test_tags_and_model_numbers_give_links_that_a_person_confirms(project):
    team = Team(project)
    kind = add(team.designer, ProductType, name="Pump", model_number="UP 26-99F")
    asset = add(team.designer, Component, name="Circulator", product_type=kind)
    add(team.contractor, Installation, component=asset, tag_number="P-7")
    api, client = Api(team.contractor), client_of(team.contractor)
    batch = api.drop(
        {"p07 test.pdf": text_pdf("x"), "scan.pdf": text_pdf("", "Model UP26-99F"), "misc.pdf": text_pdf("UP 26")}
    )
    assert {name: [each["reason"] for each in found] for name, found in api.proposals(batch).items()} == {
        "misc.pdf": [],
        "p07 test.pdf": ["The file name has its tag P-7"],
        "scan.pdf": ["Its model number UP 26-99F is on page 2"],
    }
    assert not DocumentLink.objects.exists()
    page = url(project, "batch_detail", batch)
    values = fields_on(client.get(page)) | {
        "uploads": [each["id"] for each in api.uploads(batch).values()],
        "category": "Test Reports",
    }
    assert client.post(page, values).status_code == 302
    assert {(link.name, link.subject, link.category) for link in DocumentLink.objects.all()} == {
        ("p07 test", asset, "Test Reports"),
        ("scan", kind, "Test Reports"),
    }
    assert dict(Version.objects.values_list("filename", "state"))["misc.pdf"] == "wip"
    assert (client.post(page, values | {"category": "Again"}).status_code, DocumentLink.objects.count()) == (409, 2)


def test_a_register_number_makes_a_draft_and_releases_nothing(project):
    team = Team(project)
    asked, other = team.item("Pump data", number="12"), team.item("Valve data", number="13")
    team.offer(asked, {})
    files = {"232123-012 pump.pdf": b"%PDF- a", "Submittal 13.pdf": b"%PDF- b", "Window 12.pdf": b"%PDF- c"}
    for actor, expected in [(team.supplier, [asked]), (team.contractor, [asked, other])]:
        api = Api(actor)
        batch = api.drop(files)
        assert [p["key"] for found in api.proposals(batch).values() for p in found if p["is_sure"]] == [
            f"registeritem:{i.pk}" for i in expected
        ]
        api.accept(batch)
        assert [draft.item for draft in Draft.objects.filter(company=actor.company).exclude(versions=None)] == expected
    assert not Version.objects.exclude(number=None).exists()


def test_a_file_of_the_same_name_is_offered_as_the_next_version(project):
    api = Api(designer := member(project, "designer"))
    first = upload(designer, "Plan.pdf", b"%PDF- one", publish=True)
    batch = api.drop({"new/plan.pdf": b"%PDF- two"})
    assert [each["is_sure"] for each in api.proposals(batch)["new/plan.pdf"]] == [False]
    api.accept(batch, lambda proposal: True)
    assert [each.state for each in first.document.versions.all()] == ["wip", "published"]
    assert api.get("documents/")["count"] == 1


def ticked(api, files):
    batch = api.drop(files)
    found = {
        name: [each["action"] for each in offered if each["is_sure"]] for name, offered in api.proposals(batch).items()
    }
    api.accept(batch)
    return found


def test_a_namesake_from_another_folder_or_an_old_file_is_not_ticked(project):
    api = Api(designer := member(project, "designer"))
    for name in ("Pump", "Boiler"):
        add(designer, DocumentLink, name=name, directory=name, file="manual.pdf")
    for path, content, expected in [
        ("manual.pdf", b"%PDF- loose", []),
        ("Pump/manual.pdf", b"%PDF- old", ["File for “Pump”"]),
        ("Pump/manual.pdf", b"%PDF- new", ["New file for “Pump”"]),
        ("Pump/manual.pdf", b"%PDF- old", []),
        ("Chiller/manual.pdf", b"%PDF- chiller", []),
    ]:
        assert ticked(api, {path: content}) == {path: expected}
    assert [each.revision for each in DocumentLink.objects.get(name="Pump").document.versions.all()] == ["C02", "C01"]


def test_ordinary_names_are_not_misread_and_a_suppliers_draft_stays_theirs(project):
    team = Team(project)
    team.item("Door", number="1")
    for name in ("AHU-1", "AHU-12", "P-1"):
        add(team.designer, Component, name=name)
    upload(team.supplier, "Acme's offer.pdf", b"%PDF- 0")
    names = ["AHU #1 manual.pdf", "Boiler No. 1.pdf", "PRJ-DR-0042-P01.pdf", "AHU-1\u30002.pdf"]
    found = ticked(Api(team.contractor), {name: f"%PDF- {n}".encode() for n, name in enumerate(names)})
    assert {name: each for name, each in found.items() if each} == {
        name: ["Link to the asset AHU-1"] for name in (names[0], "AHU-1 2.pdf")
    }
    assert "Acme" not in str(Api(team.owner).get("documents/"))


@pytest.mark.database
def test_the_search_follows_the_records(operator, project):
    room = add(operator, Space, name="1.04", description="Chaufferie générale 機械室 Бойлер Αντλία बॉयलर")
    asset = add(operator, Component, name="AHU-1", tags="fire, roof")
    add(operator, Installation, component=asset, serial_number="SN/4471-B")
    api = Api(member(project, "owner"))

    def found(words):
        return [hit["title"] for hit in api.found(words)]

    assert [found(words) for words in ("ahu 1", "AHU-1", "4471", "sn/447", "ROOF fire")] == [["AHU-1"]] * 5
    assert [found(words) for words in ("1.04", "generale", "GÉNÉR", "械室", "бойлер", "Αντλία", "बॉयलर")] == [
        ["1.04"]
    ] * 7
    assert [found(words) for words in ('"', "*", "ahu OR x", "NEAR(a b)", "a' & !b:*", "\\", '"roof fire"')] == [[]] * 7
    save_record(actor=operator, model=Space, pk=room.pk, values={"description": "Store"})
    withdraw_record(actor=operator, model=Component, pk=asset.pk)
    assert [found(words) for words in ("chaufferie", "store", "ahu", "4471")] == [[], ["1.04"], [], []]


@pytest.mark.database
def test_the_search_obeys_roles_and_walls(project):
    team = Team(project)
    item = team.item("Zebra submittal")
    team.offer(item, {"draft.pdf": text_pdf("zebra draft")})
    team.send(item, {"sent.pdf": text_pdf("", "<b>zebra</b> sent")})
    upload(team.reviewer, "zebra notes.pdf", text_pdf("notes"))
    upload(team.designer, "record.pdf", text_pdf("zebra record"), publish=True)
    work()
    everyone = {"#1 Zebra submittal", "Zebra submittal: sent", "record"}
    for role, expected in {
        "owner": {"record"},
        "supplier": {"draft"},
        "designer": everyone,
        "admin": everyone,
        "contractor": everyone | {"draft"},
        "representative": everyone | {"zebra notes"},
    }.items():
        assert {hit["title"] for hit in Api(getattr(team, role)).found("zebra")} == expected, role
    page = client_of(team.designer).get(url(project, "search"), {"q": "zebra"}).text
    assert "&lt;b&gt;<mark>zebra</mark>&lt;/b&gt; sent" in page
    assert '/view/?page=2&amp;q=zebra"' in page
