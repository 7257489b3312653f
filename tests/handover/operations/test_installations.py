import io
from datetime import date

import openpyxl
import pypdfium2
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from documents.models import Version
from handover.models import Certification, Component, Installation, ProductType, Space
from handover.services.closeout.exports import write_export
from handover.services.records.withdrawal import withdraw_record
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.files import pump, sheets_of, small_building
from tests.support.forms import fields_on
from tests.support.photos import photo
from tests.support.portal import bring_in, client_of, everything, exported, member, new_project, url
from tests.support.submittals import Team, pdf


def asset(name):
    return Component.objects.get(name=name)


def fitted(name):
    return Installation.objects.get(component__name=name)


def record(browser, name, **typed):
    address = asset(name).url("install")
    return browser.post(address, fields_on(browser.get(address)) | typed, follow=True)


def test_an_installation_reaches_the_workbook(browser, operator):
    record(browser, "P-2", serial_number="007", tag_number="T-2", installed_on="2026-03-04", manufacturer="Maker")
    row = exported(operator)["Component"][1]
    assert (row["SerialNumber"], row["TagNumber"], row["InstallationDate"][:10]) == ("007", "T-2", "2026-03-04")


def test_a_heic_photo_is_kept_and_gets_a_jpeg(project, browser):
    original = photo("HEIF")
    record(browser, "P-2", photos=[SimpleUploadedFile("IMG_1.HEIC", original), SimpleUploadedFile("b.jpg", photo())])
    versions = {version.filename: version for version in Version.objects.all()}
    assert {name: v.state for name, v in versions.items()} == {
        "IMG_1.HEIC": "archived",
        "IMG_1.jpg": "published",
        "b.jpg": "published",
    }
    kept, made = (
        browser.get(url(project, "version_download", versions[name].pk)).getvalue()
        for name in ("IMG_1.HEIC", "IMG_1.jpg")
    )
    assert (kept, Image.open(io.BytesIO(made)).size) == (original, (64, 48))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"has_deviation": "on"}, "Describe the deviation"),
        ({"installed_on": "2026-02-30"}, "valid date"),
        ({"photos": SimpleUploadedFile("notes.jpg", b"no picture")}, "“notes.jpg” is not a photo"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_what_was_typed(browser, typed, message):
    before = everything()
    page = record(browser, "P-2", serial_number="KEEP-ME", **typed).text
    assert message in page
    assert "KEEP-ME" in page
    assert everything() == before


def test_the_second_of_two_people_does_not_overwrite_the_first(browser):
    stale = fields_on(browser.get(asset("P-2").url("install")))
    record(browser, "P-2", serial_number="first")
    assert "Someone recorded" in browser.post(asset("P-2").url("install"), stale | {"serial_number": "second"}).text
    assert fitted("P-2").serial_number == "first"


def test_a_repeated_serial_and_another_model_warn_and_are_saved(project, browser):
    team = Team(project)
    item = team.item(product_type=ProductType.objects.get())
    team.send(item, {"a.pdf": pdf("a")}, product={"model_number": "MK-5"})
    team.act(item, "Approved")
    assert "differs from" not in record(browser, "P-1", model_number="mk 5").text
    page = record(browser, "P-2", serial_number="s-1", model_number="MK-6").text
    assert "is also recorded for P-1" in page
    assert "“MK-6” differs from “MK-5” in the approved submittal" in page
    assert fitted("P-2").model_number == "MK-6"


def test_a_needed_certificate_is_shown_until_there_is_one(browser, save):
    record(browser, "P-2", needs_certificate="on")
    assert "This installation needs a certificate" in browser.get(asset("P-2").get_absolute_url()).text
    save(Certification, name="Pressure", installations=[fitted("P-2")])
    assert "This installation needs a certificate" not in browser.get(asset("P-2").get_absolute_url()).text


def test_a_finish_is_counted_by_room(browser):
    room = Space.objects.get(name="101")
    page = browser.post(room.url("install_item"), {"name": "Carpet", "count": "40", "colour": "Slate"}, follow=True)
    item = Installation.objects.get(name="Carpet")
    assert (item.count, item.colour, list(item.spaces.all())) == (40, "Slate", [room])
    assert "Carpet" in page.text


def test_the_grid_saves_only_the_cells_that_were_typed_in(project, browser):
    address = url(project, "install_grid")
    shown = fields_on(browser.get(address))
    record(browser, "P-1", tag_number="typed elsewhere")
    assert browser.post(address, shown | {f"serial_number_{asset('P-2').pk}": "S-2"}).status_code == 302
    assert (fitted("P-1").tag_number, fitted("P-2").serial_number) == ("typed elsewhere", "S-2")
    assert "P-1:" in browser.post(address, shown | {f"tag_number_{asset('P-1').pk}": "stale"}).text
    assert fitted("P-1").tag_number == "typed elsewhere"


def test_the_sheet_goes_out_and_comes_back(project, browser, contractor):
    content, before = browser.get(url(project, "install_sheet")).content, everything()["Installation"]
    bring_in(contractor, content)
    assert everything()["Installation"] == before

    rows = sheets_of(content)["Installations"]
    rows[1] |= {"Serial number": "S-1", "Installed on": "25/03/2026", "Deviation": "yes", "Note": "Turned"}
    outcome = bring_in(contractor, {"Sheet": [*rows, {"Asset": "P-9", "Serial number": "9"}]})
    counts, done = outcome.counts["Component"], fitted("P-2")
    assert (counts.updated, counts.unchanged, counts.skipped, counts.created) == (1, 1, 1, 0)
    assert (done.installed_on, done.has_deviation, done.description) == (date(2026, 3, 25), True, "Turned")
    assert "is also recorded for P-1" in " ".join(finding.message for finding in outcome.findings)
    assert openpyxl.load_workbook(io.BytesIO(content)).active.column_dimensions["A"].number_format == "@"


def test_labels_name_their_assets_and_lead_to_the_right_page(project, browser):
    for paper, width in (("a4", 595), ("letter", 612)):
        (page,) = pypdfium2.PdfDocument(browser.get(url(project, "asset_labels"), {"paper": paper}).content)
        assert round(page.get_width()) == width
        assert {"P-1", "P-2"} <= set(page.get_textpage().get_text_range().split())
    first = asset("P-1")
    assert browser.get(first.url("scan")).url == first.url("install")
    assert client_of(member(project, "owner")).get(first.url("scan")).url == first.get_absolute_url()


def test_assets_are_found_by_tag(project, browser, save):
    assert save(asset("P-1"), tags=" roof ,Roof, noisy").tags == "noisy, roof"
    assert [row.name for row in browser.get(url(project, "component_list"), {"q": "noisy"}).context["table"].data] == [
        "P-1"
    ]


def test_the_owner_gets_what_was_installed(browser, operator):
    typed = {"manufacturer": "Other Maker", "model_number": "007", "has_deviation": "on", "description": "Turned"}
    record(browser, "P-2", **typed)
    attributes = {row["Name"]: (row["RowName"], row["Value"]) for row in exported(operator)["Attribute"]}
    assert (attributes["InstalledModel"], attributes["InstalledWithDeviation"]) == (("P-2", "007"), ("P-2", "Yes"))
    text = "".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(exported(operator, "report")))
    assert all(words in text for words in ("Other Maker", "Deviates", "Turned"))

    write_export(actor=operator, format="cobie", out=(out := io.BytesIO()))
    with in_project(copy := new_project("copy")):
        counts = bring_in(Actor.as_operator(copy), out.getvalue()).counts["Attribute"]
        assert (counts.read, counts.merged, counts.created) == (4, 4, 0)
        assert (fitted("P-2").model_number, fitted("P-2").has_deviation) == ("007", True)


def test_an_old_sheet_does_not_undo_a_later_correction(project, browser, contractor):
    bring_in(contractor, {"Component": [pump(1, InstallationDate="2026-01-02T09:30:00"), pump(2)]})
    rows = sheets_of(browser.get(url(project, "install_sheet")).content)["Installations"]
    record(browser, "P-1", serial_number="corrected")
    rows[1]["Serial number"] = "1.23457E+15"
    outcome = bring_in(contractor, {"Sheet": rows})
    assert (outcome.counts["Component"].updated, fitted("P-1").serial_number) == (1, "corrected")
    assert [finding.rule for finding in outcome.findings] == ["long-number"]
    same_day = [{"Asset": "P-1", "Serial No": "corrected", "Date installed": "2026-01-02"}]
    assert bring_in(contractor, {"Sheet": same_day}).counts["Component"].unchanged == 1


def test_the_grid_names_a_row_whose_asset_was_withdrawn(project, operator, browser):
    shown, pk = fields_on(browser.get(address := url(project, "install_grid"))), asset("P-2").pk
    withdraw_record(actor=operator, model=Component, pk=pk)
    assert "P-2: The asset has been withdrawn" in browser.post(address, shown | {f"serial_number_{pk}": "S-2"}).text


def test_a_refused_field_is_named_above_the_form(browser):
    page = record(browser, "P-2", has_deviation="on").text
    assert page.index('href="#id_description">Note</a>: Describe the deviation.') < page.index('name="serial_number"')


def test_an_asset_that_is_found_shows_its_serial_or_nothing(project, browser):
    page = browser.get(url(project, "install_rooms"), {"q": "P-"}).text
    assert ("<small>S-1</small>" in page, "P-2" in page, "None" in page) == (True, True, False)


def test_a_day_in_the_future_is_saved_with_a_warning(browser):
    assert "is in the future" not in record(browser, "P-2").text
    assert "is in the future" in record(browser, "P-2", installed_on="2162-01-01").text
    assert fitted("P-2").installed_on == date(2162, 1, 1)


def test_an_import_warns_when_it_replaces_a_serial_or_an_approved_model(project, browser, operator):
    team, sheets = Team(project), small_building()
    item = team.item(product_type=ProductType.objects.get())
    team.send(item, {"a.pdf": pdf("a")}, product={"model_number": "MK-5"})
    team.act(item, "Approved")
    record(browser, "P-2", serial_number="SN-100")
    sheets["Type"][0]["ModelNumber"] = "MK-6"
    sheets["Component"] = [pump(1, SerialNumber="s 1"), pump(2, SerialNumber="357N"), pump(3, SerialNumber="new")]
    found = [each for each in bring_in(operator, sheets).findings if each.rule == "value-replaced"]
    assert [(each.sheet, each.row, each.message) for each in found] == [
        ("Type", 2, "Pump gets “MK-6” in place of “MK-5”, which is from the approved submittal 23 21 23-1."),
        ("Component", 3, "P-2 gets “357N” in place of “SN-100”, which is from its installation record."),
    ]
