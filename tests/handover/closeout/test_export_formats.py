"""The table of export formats: each row writes its own kind of file, and a new row needs nothing else."""

import io
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib import import_module

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.test.utils import setup_test_environment
from pypdf import PdfReader

from handover.export_formats import FORMATS, ExportFormat
from handover.management.commands import convert
from handover.models import Export, RegisterItem
from handover.services.closeout.exports import request_export, write_export
from handover.services.records.editing import save_record
from portal.errors import Refused
from portal.tenancy.roles import ADMINS, READERS, TEAM, Role
from portal.tenancy.scoping import in_project
from tests.support.api import Api
from tests.support.files import sheets_of, small_building, workbook
from tests.support.portal import bring_in, client_of, member, new_project, url, work
from tests.support.servers import ROOT, portal_environment

BUILDING = small_building(System=[{"Name": "Wet", "ComponentNames": "P-1"}])
# Text that each format's file has: in a zip's names, a workbook's sheet titles, a PDF's first page, or the file itself.
MARKS = {
    "package": "bagit.txt",
    "cobie": "|Spare|Resource|Job|",
    "cobie2007": "Transmittal",
    "cobie2007-current": "Transmittal",
    "ifc2x3": "FILE_SCHEMA(('IFC2X3'))",
    "ifc4": "IFCSYSTEM",
    "ifc-setup": "FILE_SCHEMA(('IFC4'))",
    "report": "Handover report",
    "inventory": "Property inventory",
    "binder": "Wet",
    "register": "[Register]",
    "specsintact": "Pump submittal",
    "register-pdf": "Pump submittal",
}


def text_of(content, suffix):
    if suffix == ".zip":
        return " ".join(zipfile.ZipFile(io.BytesIO(content)).namelist())
    if suffix == ".xlsx":
        return f"[{'|'.join(sheets_of(content))}]"
    return PdfReader(io.BytesIO(content)).pages[0].extract_text() if suffix == ".pdf" else content.decode()


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_writes_its_own_kind_of_file(operator, name):
    bring_in(operator, BUILDING)
    save_record(actor=operator, model=RegisterItem, values={"name": "Pump submittal", "section": "23 21 23"})
    write_export(actor=operator, format=name, system="Wet", out=(out := io.BytesIO()))
    text = text_of(out.getvalue(), FORMATS[name].suffix)
    assert MARKS[name] in text
    assert (MARKS["cobie"] in text) == (name == "cobie")
    assert name != "ifc-setup" or MARKS["ifc4"] not in text


def test_an_unknown_format_is_refused_everywhere(project, operator, tmp_path):
    refusal, admin = "There is no format “cobbie”. Choose from: package, cobie, ", member(project, "admin")
    with pytest.raises(Refused, match=refusal):
        write_export(actor=operator, format="cobbie", out=io.BytesIO())
    with pytest.raises(Refused, match=refusal):
        request_export(actor=operator, format="cobbie")
    with pytest.raises(CommandError, match=refusal):
        call_command("export_project", project.slug, "cobbie", tmp_path / "out.xlsx")
    for name in ("cobbie", "report"):
        with pytest.raises(CommandError, match=f"Cannot write “{name}”. Choose a --format from: cobie, cobie2007, "):
            call_command("convert", tmp_path / "in.xlsx", tmp_path / "out.xlsx", format=name)
    assert "is not a valid choice" in str(Api(admin).post("exports/", 400, format="cobbie"))
    assert client_of(admin).post(url(project, "export_list") + "cobbie/").status_code == 404
    assert not Export.objects.exists() and not list(tmp_path.iterdir())


def test_the_roles_are_checked_before_a_writer_is_called(project, monkeypatch):
    monkeypatch.setitem(FORMATS, "package", replace(FORMATS["package"], project_writer="builtins.print"))
    with pytest.raises(PermissionDenied):
        write_export(actor=member(project, "owner"), format="package", out=io.BytesIO())


def test_a_row_needs_a_writer_and_a_name_that_can_be_stored():
    with pytest.raises(ValueError, match="needs a dataset_writer or a project_writer"):
        replace(FORMATS["cobie"], dataset_writer="")
    for name in ("", "a/b", "a" * 21):
        with pytest.raises(ValueError, match="lowercase letter"):
            replace(FORMATS["cobie"], name=name)


def test_the_names_of_the_first_release_still_work():
    released = import_module("handover.services.exports")
    assert released.Format is ExportFormat and released.FORMATS is FORMATS
    assert (ExportFormat(".csv", TEAM).builders, ExportFormat(".csv", TEAM).readers) == (TEAM, READERS)
    assert FORMATS[Export.Format.REGISTER].readers == ExportFormat(".csv", ADMINS, TEAM).readers == TEAM
    assert FORMATS["package"].builders == {Role.ADMIN, Role.REPRESENTATIVE}
    assert Export(format=Export.Format.BINDER).get_format_display() == Export.Format.BINDER.label == "O&M binder"
    assert {"cobie", "cobie2007", "ifc2x3", "ifc4", "ifc-setup", "register", "specsintact"} <= set(convert.FORMATS)


def run_with_the_trial_format(folder, program, *arguments, **environment):
    """Routes and choices are built on import, so the row is added in a new process."""
    command = [sys.executable, "-c", f"import tests.support.trial_format\n{program}", *map(str, arguments)]
    environment = portal_environment(folder / "data", **environment)
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_convert_offers_a_new_row_and_loads_no_models(tmp_path):
    (book := tmp_path / "in.xlsx").write_bytes(workbook(**BUILDING))
    program = "import sys, portal.cli; portal.cli.main(); assert 'django.db.models' not in sys.modules"
    options = ("--schema", "v2", "--system", "Wet")
    run_with_the_trial_format(tmp_path, program, "convert", book, out := tmp_path / "out.txt", *options)
    assert out.read_text() == "V2 Wet P-1 P-2"


def export_the_trial_format(path):
    """Runs in the child process."""
    setup_test_environment()
    call_command("migrate", verbosity=0)
    call_command("makemigrations", "handover", check=True, dry_run=True)
    project = new_project("depot")
    admin, owner = member(project, "admin"), member(project, "owner")
    with in_project(project):
        bring_in(admin, BUILDING)
    client, api, options = client_of(admin), Api(admin), {"schema": "V2", "system": "Wet"}

    listing = client.get(url(project, "export_list")).text
    for part in ("The names of the assets.", url(project, "export_trial"), "schema-trial", "system-trial"):
        assert part in listing, part
    assert client_of(owner).post(url(project, "export_trial"), options).status_code == 403
    page = client.post(url(project, "export_trial"), options).url
    export = api.post("exports/", format="trial", **options)
    work()
    assert "Trial list" in client.get(page).text and export["filename"].endswith(".txt")
    assert client.get(f"{page}file/").getvalue() == b"V2 Wet P-1 P-2"
    assert api.client.get(api.address(f"exports/{export['id']}/file/")).getvalue() == b"V2 Wet P-1 P-2"
    call_command("export_project", "depot", "trial", path, **options)


@pytest.mark.thorough
def test_the_page_the_api_and_export_project_offer_a_new_row_with_no_migration(tmp_path):
    program = f"import sys, django; django.setup(); import {__name__} as t; t.export_the_trial_format(sys.argv[1])"
    run_with_the_trial_format(tmp_path, program, out := tmp_path / "out.txt", DJANGO_SETTINGS_MODULE="tests.settings")
    assert out.read_text() == "V2 Wet P-1 P-2"
