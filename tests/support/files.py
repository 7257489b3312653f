"""Workbooks for the tests: made here, or found among the real files. They are read back with openpyxl."""

import io
import os
import zipfile

import openpyxl
import pytest

from tests.support.servers import ROOT

SHARED = ROOT.parent / "shared"
AUTHOR = "designer@example.com"


def real_file(path):
    found = SHARED / path
    if not found.exists():
        (pytest.fail if os.environ.get("REQUIRE_REAL_FILES") else pytest.skip)(f"The real file {found} is absent")
    return found


def workbook(**sheets):
    """xlsx bytes. A sheet is a list of dicts, or of plain rows. Text is always stored as text."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        if rows and isinstance(rows[0], dict):
            headers = list(dict.fromkeys(header for row in rows for header in row))
            rows = [headers, *([row.get(header) for header in headers] for row in rows)]
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, start=1):
            for position, value in enumerate(row, start=1):
                cell = sheet.cell(number, position, value)
                if isinstance(value, str):
                    cell.data_type = "s"
    book.save(out := io.BytesIO())
    return out.getvalue()


def small_building(**changed):
    sheets = {
        "Contact": [{"Email": AUTHOR, "CreatedBy": AUTHOR, "Company": "Design Studio"}],
        "Facility": [{"Name": "Depot", "SiteName": "Yard", "LinearUnits": "meters", "AreaUnits": "squaremeters"}],
        "Floor": [{"Name": "Ground", "Elevation": 0}],
        "Space": [{"Name": 101, "FloorName": "Ground"}, {"Name": "102", "FloorName": "Ground"}],
        "Type": [{"Name": "Pump", "WarrantyGuarantorParts": AUTHOR, "WarrantyDurationParts": 2}],
        "Component": [pump(1, SerialNumber="S-1"), pump(2)],
        "Document": [{"Name": "Pump data", "SheetName": "Type", "RowName": "Pump", "Directory": "d", "File": "p.PDF"}],
    }
    return sheets | changed


def pump(number, **cells):
    return {"Name": f"P-{number}", "TypeName": "Pump", "Space": "101", "ExtIdentifier": f"{number:022}"} | cells


def sheets_of(content):
    """Each sheet's rows, as dicts."""
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {title: [dict(zip(rows[0], row, strict=False)) for row in rows[1:]] for title, rows in tables.items()}


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()
