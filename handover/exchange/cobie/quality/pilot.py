"""The 2007 workbook's own rules."""

from collections import Counter
from collections.abc import Iterable, Mapping

from handover.exchange.cobie.pilot.replacement_chains import PilotTable, parse_id, split_references
from handover.exchange.cobie.pilot.rows import PilotRow
from handover.exchange.cobie.pilot.sheets import HEADERS, JOB_SHEETS
from handover.exchange.core.dataset import Finding

_TASK = "RegisterIDList, TaskStatus, Task Number, TaskName, TaskDurationValue, TaskDurationUnit"
_TIMING = "TaskStartValue, TaskStartUnit, TaskFrequencyValue, TaskFrequencyUnit"
_RESOURCES = ("Material", "Tool", "Training")
_REQUIRED_BY_SHEET = {
    "Contact": "ContactRole, GivenName, FamilyName, OfficeName, AddressStreet, AddressTown, AddressStateRegion, "
    "AddressPostalCode, ContactPhone, ContactEmail",
    "Facility": "FacilityName",
    "Floor": "FacilityID, FloorName",
    "Space": "FloorID, SpaceFunction, SpaceNumber",
    "System": "FacilityID, SystemFunction, SystemName",
    "Register": "ProductType, RegisterType, AssetType, RegisterApprovalBy, RegisterName",
    "Component": "SpaceID, RegisterID, ComponentName",
    "Attribute": "AttributeSetType, AttributeName, AttributeValue, AttributeUnit",
    "Coordinate": ", ".join(
        ["CoordinateType", *(f"Coordinate{axis}Axis{end}" for axis in "XYZ" for end in ("", "Unit"))]
    ),
    "Schedule": "RegisterID, SubmitBy, ApproveBy, DeliverBy",
    "Document": "DocumentName, DocumentDirectoryName, DocumentFileName, DocumentType",
    "Transmittal": "RegisterID, DocumentID, TransmittalNumber, TransmittalRevision, "
    "TransmittalDeviation, TransmittalName",
    "Action": "RegisterID, ActionCode",
    "Installation": "RegisterID, InstallationName, InstallationManufacturer, InstallationModel, "
    "InstallationSerialNumber",
    "Warranty": "DocumentIDList, RegisterIDList, GuarantorIDList, WarrantyName, WarrantyStart, WarrantyEnd",
    "Spare": "SpareType, DocumentIDList, RegisterIDList, SpareProviderIDList, SpareNumber",
    **{
        name: f"DocumentIDList, RegisterIDList, {name}Name"
        for name in ("Manual", "Instruction", "Test", "Certification")
    },
    **{name: f"{name}Name" for name in _RESOURCES},
    **dict.fromkeys(JOB_SHEETS, f"{_TASK}, {_TIMING}"),
    "Emergency": _TASK,
}
_AUTHORSHIP = ("CreatedBy", "CreatedDate", "CreatedTime")
REQUIRED = {
    sheet: [*headers.split(", "), *(h for h in _AUTHORSHIP if h in HEADERS[sheet])]
    for sheet, headers in _REQUIRED_BY_SHEET.items()
}
"""The required columns, apart from the row's id and Withdrawn (a blank Withdrawn means No)."""


def pilot_findings(tables: Mapping[str, PilotTable]) -> list[Finding]:
    found = [
        Finding("warning", "required-in-2007", "The 2007 workbook requires a value here.", sheet, line.number, header)
        for sheet, table in tables.items()
        for line in table.current
        for header in REQUIRED[sheet]
        if not line.text(header)
    ]
    steps = [line for sheet in JOB_SHEETS for line in tables[sheet].current]
    for sheet in _RESOURCES:
        used = {
            tables[sheet].newest_row(parse_id(piece))
            for step in steps
            for piece in split_references(step.text(f"{sheet}IDList"))
        }
        unused = [line for line in tables[sheet].current if line not in used]
        found += [
            Finding("warning", "unused-resource", "No job uses this resource.", sheet, line.number, f"{sheet}Name")
            for line in unused
        ]
    return found


def report_blank_required_cells(rows: Iterable[PilotRow]) -> list[Finding]:
    """Report the required cells that a project's export would leave blank, with one finding for each column."""
    blank = Counter((row.sheet, h) for row in rows for h in REQUIRED[row.sheet] if row.cells.get(h, "") in ("", []))
    return [
        Finding(
            "warning", "required-in-2007", f"In the 2007 workbook, {header} would be blank in {number:,} {sheet} rows."
        )
        for (sheet, header), number in blank.items()
    ]
