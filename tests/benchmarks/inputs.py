"""Large inputs, made from the real files."""

import random
import re

import ifcopenshell
import ifcopenshell.guid
from python_calamine import CalamineWorkbook

from handover.exchange.cobie.columns import SHEETS
from handover.exchange.tables.values import cell_text
from portal.files.large_sheets import SheetRows, large_workbook

_SHARED_SHEETS = ("Contact", "Facility")
_SHARED_CLASSES = ("IfcProject", "IfcSite", "IfcBuilding", "IfcGeometricRepresentationContext")


def many_workbooks(source, target, times):
    """One facility with each floor, room, type, asset and so on repeated under other names and ids."""
    book = CalamineWorkbook.from_path(source)
    with target.open("wb") as out, large_workbook(out, "n/a") as (copy, fillings):
        for sheet in SHEETS:
            headers, *rows = book.get_sheet_by_name(sheet.name).to_python()
            rows = [[c if isinstance(c, float) else cell_text(c) for c in row] for row in rows if any(row)]
            (tab := copy.add_worksheet(sheet.name)).write_row(0, 0, headers)
            copies = range(1, 1 if sheet.name in _SHARED_SHEETS else times)
            fillings.append(SheetRows(tab, rows + [_renamed(sheet, headers, row, n) for n in copies for row in rows]))


def _renamed(sheet, headers, row, number):
    cells = dict(zip(headers, row, strict=True))
    for column in sheet.columns:
        is_own = column.header == "ExtIdentifier" or (column.header == "Name" and sheet.name != "Attribute")
        is_named = column.target not in ("", "contact") or (column.via and cells[column.via] not in _SHARED_SHEETS)
        if (is_own or is_named) and (text := cell_text(cells.get(column.header, ""))) not in ("", "n/a"):
            pieces = text.split(",") if column.form.name == "LIST" else [text]
            cells[column.header] = ",".join(f"{piece.strip()}~{number}" for piece in pieces)
    return [cells[header] for header in headers]


def tall_model(source, target, times):
    """One building with all its storeys repeated above each other."""
    model, chance = ifcopenshell.open(source), random.Random(1)
    shared = {entity.id() for name in _SHARED_CLASSES for entity in model.by_type(name)}
    step = 10 ** len(str(max(entity.id() for entity in model)))
    head, _, rest = source.read_text("latin-1").partition("DATA;")
    body, _, tail = rest.rpartition("ENDSEC;")
    lines = [
        line for line in re.split(r"(?m)^(?=#\d+ ?=)", body)[1:] if int(re.match(r"#(\d+)", line)[1]) not in shared
    ]

    def copied(offset):
        text = re.sub(
            r"'[^']*'|#(\d+)",
            lambda f: f"#{int(f[1]) + offset}" if f[1] and int(f[1]) not in shared else f[0],
            "".join(lines),
        )
        return re.sub(
            r"\('[\w$]{22}',#", lambda _: f"('{ifcopenshell.guid.compress(chance.randbytes(16).hex())}',#", text
        )

    model = ifcopenshell.file.from_string(
        f"{head}DATA;{body}{''.join(copied(n * step) for n in range(1, times))}ENDSEC;{tail}"
    )
    for place in model.by_type("IfcBuildingStorey") + model.by_type("IfcSpace"):
        if number := place.id() // step:
            place.Name = f"{place.Name}~{number}"
            if place.is_a("IfcBuildingStorey"):
                place.Elevation += 30 * number
                lifted = model.createIfcCartesianPoint((0.0, 0.0, float(place.Elevation)))
                place.ObjectPlacement.RelativePlacement = model.createIfcAxis2Placement3D(lifted)
    model.write(str(target))
