"""One set of sheets, saved in each of the forms that people use. A sheet is a list of rows."""

import csv
import io
from datetime import date
from html import escape

import openpyxl
import xlwt

from tests.support.files import workbook, zipped

_ODS = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


class Failed(str):
    """An error cell."""


def as_xlsx(sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    for title, rows in sheets.items():
        for number, row in enumerate(rows, start=1):
            for position in (at for at, cell in enumerate(row, start=1) if isinstance(cell, Failed)):
                book[title].cell(number, position).data_type = "e"
    book.save(out := io.BytesIO())
    return out.getvalue()


def as_xls(sheets):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                if isinstance(cell, Failed):
                    sheet.row(number).set_cell_error(position, str(cell))
                elif cell is not None:
                    sheet.write(number, position, cell, *[day] * isinstance(cell, date))
    book.save(out := io.BytesIO())
    return out.getvalue()


def _ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    kind = 'office:value-type="string"' + ' table:formula="of:=1/0" office:string-value=""' * isinstance(cell, Failed)
    if isinstance(cell, date):
        kind = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif not isinstance(cell, str):
        kind = f'office:value-type="float" office:value="{cell}"'
    lines = "".join(f"<text:p>{escape(line).replace('  ', ' <text:s/>')}</text:p>" for line in str(cell).split("\n"))
    return f"<table:table-cell {kind}>{lines}</table:table-cell>"


def ods_of(tables):
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped({"content.xml": f"<office:document-content {_ODS}>{body}</office:document-content>"})


def as_ods(sheets):
    """With the million empty rows that LibreOffice puts after a formatted column."""
    rest = (
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/>'
    )
    tables = ""
    for title, rows in sheets.items():
        filled = "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        tables += f'<table:table table:name="{title}">{filled}{rest}</table:table-row></table:table>'
    return ods_of(tables)


def _xml_cell(position, cell):
    kind = "Error" if isinstance(cell, Failed) else "String" if isinstance(cell, str) else "Number"
    kind, text = ("DateTime", f"{cell:%Y-%m-%dT%H:%M:%S}.000") if isinstance(cell, date) else (kind, escape(str(cell)))
    return "" if cell is None else f'<Cell ss:Index="{position}"><Data ss:Type="{kind}">{text}</Data></Cell>'


def as_xml(sheets):
    space, body = '"urn:schemas-microsoft-com:office:spreadsheet"', ""
    for title, rows in sheets.items():
        cells = {n: "".join(_xml_cell(*each) for each in enumerate(row, 1)) for n, row in enumerate(rows, 1) if row}
        table = "".join(f'<Row ss:Index="{number}">{row}</Row>' for number, row in cells.items())
        body += f'<Worksheet ss:Name="{title}"><Table>{table}</Table></Worksheet>'
    return f'<?xml version="1.0"?>\n<Workbook xmlns={space} xmlns:ss={space}>{body}</Workbook>'.encode()


def as_csv(rows, encoding="utf-8", separator=","):
    csv.writer(out := io.StringIO(), delimiter=separator).writerows(rows)
    return out.getvalue().encode(encoding)


def as_csv_set(sheets):
    return zipped({f"export/{title}.csv": as_csv(rows, "utf-16", "\t") for title, rows in sheets.items()})


FORMS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods, "xml": as_xml, "csv": as_csv_set}
