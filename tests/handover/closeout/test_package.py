import csv
import io
import json
import re
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from hypothesis import given, strategies as st
from pypdf import PdfReader

from documents.models import State, Version
from documents.services import change_version_state
from documents.storage import storage_key
from handover.demo.load import load_demo
from handover.exchange.core.kinds import KINDS
from handover.exchange.read import read_file
from handover.models import Export, Installation, Package
from handover.reports.filenames import FileNameAllocator
from handover.services.closeout.requirements import configure_handover
from handover.services.importing.imports import confirm_import, start_import
from handover.services.records.editing import save_record
from handover.services.records.snapshot import snapshot
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.files import pump, sheets_of, small_building, zipped
from tests.support.ifc import rows
from tests.support.packages import dead_links, unpacked
from tests.support.portal import bring_in, client_of, exported, member, new_project, upload, url, work
from tests.support.submittals import Team, pdf


def test_the_package_holds_what_is_released_at_the_paths_its_workbook_names(operator, tmp_path):
    named = [
        {"Name": "A", "File": "CON.pdf"},
        {"Name": "<i>B", "File": "a#b 100%.pdf"},
        {"Name": "Gap", "File": "gap.pdf"},
    ]
    files = {"CON.pdf": b"con", "a#b 100%.pdf": b"odd", "stray.pdf": b"stray"}
    bring_in(
        operator, small_building(Document=[row | {"SheetName": "Type", "RowName": "Pump"} for row in named]), files
    )
    superseded = upload(operator, "con.PDF", b"old", title="Unlinked", publish=True)
    upload(operator, "con.PDF", b"new", document=superseded.document, publish=True)
    change_version_state(actor=operator, version_id=upload(operator, "shared.pdf").pk, state=State.SHARED)

    data = unpacked(exported(operator, "package"), tmp_path)
    found = {row["Name"]: row for row in sheets_of((data / "cobie.xlsx").read_bytes())["Document"]}
    gap = found.pop("Gap")
    assert (gap["File"], gap["ExpectedFile"]) == ("n/a", "gap.pdf")
    held = {name: (data / row["Directory"] / row["File"]).read_bytes() for name, row in found.items()}
    assert held == {"A": b"con", "<i>B": b"odd", "Unlinked": b"new"}
    assert sorted(path.name for path in (data / "documents").iterdir()) == ["_CON.pdf", "_con-2.PDF", "a#b 100_.pdf"]
    assert dead_links(data) == []
    assert "gap.pdf" not in (listed := (data / "site/documents.html").read_text())
    assert ("&lt;i&gt;B" in listed, "<i>" in listed, "Gap <small>no file" in listed) == (True, False, True)
    assert {path.name for path in data.iterdir()} >= {"cobie-2007.xlsx", "ifc4.ifc", "ifc2x3.ifc", "inventory.pdf"}
    assets = list(csv.DictReader((data / "csv/assets.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["name"], row["installation_serial_number"], row["spaces_floor"]) for row in assets] == [
        ("P-1", "S-1", "Ground"),
        ("P-2", "", "Ground"),
    ]
    assert exported(operator)["Document"][0]["File"] == "CON.pdf"


@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_a_lost_or_damaged_file_stops_the_package_and_is_named(project, store, fault):
    bring_in(admin := member(project, "admin"), small_building(), {"p.pdf": b"good"})
    key = storage_key(project, Version.objects.get().sha256)
    default_storage.delete(key) if fault == "missing" else default_storage.save(key, ContentFile(b"evil"))
    client = client_of(admin)
    page = client.post(url(project, "export_package")).url
    work()
    assert f"“p.pdf” is {fault}" in client.get(page).text
    assert client.get(Export.objects.get().url("download")).status_code == 404


def test_a_package_is_numbered_frozen_and_acknowledged(project, tmp_path):
    bring_in(admin := member(project, "admin"), small_building(), {"p.pdf": b"pump"})
    configure_handover(actor=admin, contract_number="C-77", paper="Letter")
    team, issue = Team(project), url(project, "package_add")
    team.send(item := team.item("Valve"), {"wrong.pdf": pdf("wrong")})
    team.act(item, "Denied, resubmittal required", note="No")
    representative, owner = (client_of(member(project, role)) for role in ("representative", "owner"))
    assert "Give a reason for issuing" in representative.post(issue).text
    representative.post(issue, {"reason": "Manuals follow"})
    work()
    upload(admin, "p.pdf", b"newer", document=Version.objects.get(filename="p.pdf").document, publish=True)
    save_record(actor=admin, model=Installation, pk=Installation.objects.get().pk, values={"serial_number": "S-2"})
    representative.post(issue, {"reason": "Still", "with_history": "on"})
    work()

    second, first = Package.objects.all()
    assert {each["sheet"]: each["changed"] for each in second.changes} == {
        "Component": ["P-1"],
        "Document": ["Pump data"],
    }
    assert (first.number, second.number, first.readiness["gaps"] > 0) == (1, 2, True)
    whole = b"".join(owner.get(first.url("download")).streaming_content)
    data = unpacked(whole, tmp_path / "first")
    assert ((data / "documents/p.pdf").read_bytes(), (data / "history").exists()) == (b"pump", False)
    labels = PdfReader(data / "labels.pdf").pages[0]
    assert all(words in labels.extract_text() for words in ("File Copy", "Working Copy", "C-77", "representative@"))
    assert (labels.mediabox.width, "Manuals follow" in (data / "README.txt").read_text()) == (792, True)
    data = unpacked(b"".join(owner.get(second.url("download")).streaming_content), tmp_path / "second")
    assert [path.name.endswith("wrong.pdf") for path in (data / "history").iterdir()] == [True]

    rest = owner.get(first.url("download"), headers={"Range": "bytes=1000-", "If-Range": f'"{first.sha256}"'})
    assert (rest.status_code, b"".join(rest.streaming_content)) == (206, whole[1000:])
    assert owner.get(first.url("download"), headers={"Range": "bytes=9-", "If-Range": '"other"'}).status_code == 200
    assert owner.get(first.url("download"), headers={"Range": f"bytes={len(whole)}-"}).status_code == 416
    owner.post(second.url("acknowledge"), {"note": "Thanks"})
    assert "Thanks" in representative.get(second.get_absolute_url()).text
    assert "already" in owner.post(second.url("acknowledge")).text


@pytest.mark.thorough
def test_a_package_imports_into_an_empty_project(db, tmp_path):
    with in_project(demo := load_demo()):
        content, before = exported(Actor.as_operator(demo), "package"), snapshot()
    binder = PdfReader(unpacked(content, tmp_path) / "binders/Heating.pdf")
    assert "DH-60" in "".join(page.extract_text() for page in binder.pages)
    assert "Boiler data sheet" in str(binder.outline)
    with in_project(project := new_project("copy")):
        batch = start_import(actor=(admin := member(project, "admin")), workbook=("package.zip", io.BytesIO(content)))
        work()
        batch.refresh_from_db()
        confirm_import(actor=admin, import_id=batch.pk, fingerprint=batch.preview["fingerprint"], withdraw=[])
        work()
        after = snapshot()
    for kind in KINDS.keys() - {"documentlink", "pasttransmittal", "pastaction"}:
        assert rows(after, kind) == rows(before, kind), kind
    assert after["site"][0].text("geo_reference").startswith(before["site"][0].text("geo_reference")[:300])
    assert [link.content.sha256 for link in after["documentlink"]] == [
        link.content.sha256 for link in before["documentlink"]
    ]

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    (path := tmp_path / "changed.zip").write_bytes(zipped(files | {"data/documents/DH-60 warranty.pdf": b"other"}))
    with pytest.raises(Refused, match=r"DH-60 warranty\.pdf” has changed"):
        read_file(path)


def test_a_packages_record_cannot_name_a_row_of_another_table(operator):
    records = [
        {"kind": "space", "values": {"name": "A"}},
        {"kind": "space", "values": {"name": "B", "floor": {"record": 1}}},
    ]
    files = {
        "bagit.txt": b"",
        "manifest-sha256.txt": b"",
        "data/records.json": json.dumps({"version": 1, "records": records}),
    }
    with pytest.raises(Refused, match="wrong kind of value for floor"):
        bring_in(operator, zipped(files))


def test_each_facility_has_its_own_workbook(operator, tmp_path):
    bring_in(operator, small_building(), {"p.pdf": b"pump"})
    bring_in(operator, small_building(Component=[pump(9)]), {"p.pdf": b"pump"}, facility_name="Annex")
    with pytest.raises(Refused, match="Name one of: “Depot”, “Annex”"):
        exported(operator)
    assert [row["Name"] for row in exported(operator, facility_name="annex")["Component"]] == ["P-9"]
    data = unpacked(exported(operator, "package"), tmp_path)
    assert [len(sheets_of(path.read_bytes())["Component"]) for path in sorted(data.glob("cobie-[AD]*.xlsx"))] == [1, 2]


@given(
    st.lists(st.text(max_size=120) | st.sampled_from(["nul", "AUX.tar.gz", "a.PDF", "A.pdf", "..", "x. "]), max_size=8)
)
def test_names_are_short_safe_on_windows_and_unique(wanted):
    names = FileNameAllocator()
    given = [names.allocate(name) for name in wanted * 2]
    assert len({name.lower() for name in given}) == len(given)
    for name in given:
        assert 0 < len(name) <= 80
        assert len(name.encode()) <= 255
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)', name)
