import io
import re
import zipfile
from urllib.parse import unquote

import bagit
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from documents.models import State, Version
from documents.services import move_version
from documents.storage import key_of
from handover.models import Export
from handover.reports import report
from handover.reports.filenames import Names
from portal.errors import Refused
from tests.support.files import pump, sheets_of, small_building
from tests.support.portal import bring_in, client_of, exported, member, upload, url, work


def unpacked(content, folder):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
    bagit.Bag(str(folder)).validate()
    return folder / "data"


def test_the_package_holds_what_is_released_at_the_paths_its_workbook_names(operator, tmp_path):
    rows = [
        {"Name": "A", "File": "CON.pdf"},
        {"Name": "<i>B", "File": "a#b 100%.pdf"},
        {"Name": "Gap", "File": "gap.pdf"},
    ]
    files = {"CON.pdf": b"con", "a#b 100%.pdf": b"odd", "stray.pdf": b"stray"}
    bring_in(operator, small_building(Document=[row | {"SheetName": "Type", "RowName": "Pump"} for row in rows]), files)
    superseded = upload(operator, "con.PDF", b"old", title="Unlinked", publish=True)
    upload(operator, "con.PDF", b"new", document=superseded.document, publish=True)
    move_version(actor=operator, version_id=upload(operator, "shared.pdf").pk, state=State.SHARED)

    data = unpacked(exported(operator, "package"), tmp_path)
    rows = {row["Name"]: row for row in sheets_of((data / "cobie.xlsx").read_bytes())["Document"]}
    gap = rows.pop("Gap")
    assert (gap["File"], gap["ExpectedFile"]) == ("n/a", "gap.pdf")
    held = {name: (data / row["Directory"] / row["File"]).read_bytes() for name, row in rows.items()}
    assert held == {"A": b"con", "<i>B": b"odd", "Unlinked": b"new"}
    assert sorted(path.name for path in (data / "documents").iterdir()) == ["_CON.pdf", "_con-2.PDF", "a#b 100_.pdf"]
    index = (data / "index.html").read_text()
    links = {unquote(link) for link in re.findall(r'href="([^#"][^"]*)"', index)}
    assert len(links) == 5
    assert all((data / link).is_file() for link in links)
    assert "gap.pdf" in index
    assert "<i>" not in index
    assert exported(operator)["Document"][0]["File"] == "CON.pdf"


@pytest.mark.parametrize("fault", ["lost", "damaged"])
def test_a_lost_or_damaged_file_stops_the_package_and_is_named(project, store, fault):
    bring_in(admin := member(project, "admin"), small_building(), {"p.pdf": b"good"})
    key = key_of(project, Version.objects.get().sha256)
    default_storage.delete(key) if fault == "lost" else default_storage.save(key, ContentFile(b"evil"))
    client = client_of(admin)
    page = client.post(url(project, "export_package")).url
    work()
    assert f"“p.pdf” is {fault}" in client.get(page).text
    assert client.get(Export.objects.get().url("download")).status_code == 404


def test_an_owner_downloads_the_package_that_their_representative_built(project, operator, tmp_path):
    bring_in(operator, small_building(), {"p.pdf": b"pump"})
    client_of(member(project, "representative")).post(url(project, "export_package"))
    work()
    export, owner = Export.objects.get(), client_of(member(project, "owner"))
    assert list(export.versions.all()) == [Version.objects.get()]
    assert export.url("download") in owner.get(project.get_absolute_url()).text
    data = unpacked(b"".join(owner.get(export.url("download")).streaming_content), tmp_path)
    assert (data / "documents/p.pdf").read_bytes() == b"pump"


def test_each_facility_has_its_own_workbook(operator, tmp_path):
    bring_in(operator, small_building(), {"p.pdf": b"pump"})
    bring_in(operator, small_building(Component=[pump(9)]), {"p.pdf": b"pump"}, facility_name="Annex")
    with pytest.raises(Refused, match="Name one of: “Depot”, “Annex”"):
        exported(operator)
    assert [row["Name"] for row in exported(operator, facility_name="annex")["Component"]] == ["P-9"]
    data = unpacked(exported(operator, "package"), tmp_path)
    assert [len(sheets_of(path.read_bytes())["Component"]) for path in sorted(data.glob("*.xlsx"))] == [1, 2]


def test_the_report_lists_each_asset_once_across_its_stretches(operator, monkeypatch):
    monkeypatch.setattr(report, "ROWS_AT_ONCE", 45)
    assets = [pump(number, SerialNumber=f"SN{number:03}") for number in range(100)]
    spares = [{"Name": "<b>Seal</b>", "TypeName": "Pump", "PartNumber": "K-77"}]
    bring_in(operator, small_building(Component=assets, Spare=spares))
    pdf = PdfReader(io.BytesIO(exported(operator, "report")))
    cover, *pages = [page.extract_text() for page in pdf.pages]
    assert re.findall(r"SN\d+", "".join(pages)) == [f"SN{number:03}" for number in range(100)]
    assert [re.search(r"Page (\d+)", page)[1] for page in pages] == [str(n + 1) for n in range(len(pages))]
    assert f"Spares (1) Page {len(pages)}" in cover
    assert "Design Studio" in pages[-2]
    assert "<b>Seal</b>" in pages[-1]
    assert [entry.title for entry in pdf.outline] == ["Asset register", "Warranties", "Spares"]


@given(
    st.lists(st.text(max_size=120) | st.sampled_from(["nul", "AUX.tar.gz", "a.PDF", "A.pdf", "..", "x. "]), max_size=8)
)
def test_names_are_short_safe_on_windows_and_unique(wanted):
    names = Names()
    given = [names.give(name) for name in wanted * 2]
    assert len({name.lower() for name in given}) == len(given)
    for name in given:
        assert 0 < len(name) <= 80
        assert len(name.encode()) <= 255
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)', name)
