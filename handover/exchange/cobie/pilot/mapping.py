"""Maps the pilot's columns to fields. A field with no standard column gets a user column, so that nothing is lost."""

from dataclasses import dataclass
from functools import cache

from handover.exchange.cobie.columns import COLUMN_OF, ValueForm
from handover.exchange.cobie.pilot.sheets import HEADERS, JOB_SHEETS
from handover.exchange.core.kinds import AUTHORSHIP
from handover.exchange.register.columns import COLUMNS as REGISTER_COLUMNS

# User columns that do not map to a field.
KIND_HEADER, AS_WRITTEN_HEADER, SECONDS_HEADER, COVERS_HEADER, SAME_WARRANTY_HEADER = (
    "RecordKind",
    "AsWritten",
    "CreatedSecond",
    "Covers",
    "SameWarrantyAsID",
)
DERIVED_HEADER = "Derived"
TRANSMITTED_FILE_KIND = "transmitted file"

_EXTERNAL = {"ExternalSystemName": "ext_system", "ExternalNameID": "ext_identifier"}
_COVERED = {
    "RegisterIDList": "product_type product_types register_items",
    "TransmittalIDList": "transmittals",
    "InstallationIDList": "installations",
    "SystemIDList": "systems",
}


def _name_columns(sheet: str) -> dict[str, str]:
    return _COVERED | {f"{sheet}Name": "name", f"{sheet}Description": "description"}


_JOB = _COVERED | {
    "TaskStatus": "status",
    **dict.fromkeys(["MaterialIDList", "ToolIDList", "TrainingIDList"], "resources"),
    "Task Number": "task_number",
    "TaskName": "name",
    "TaskDescription": "description",
    "TaskDurationValue": "duration",
    "TaskDurationUnit": "duration_unit",
    "TaskStartUnit": "start_unit",
    "TaskFrequencyValue": "frequency",
    "TaskFrequencyUnit": "frequency_unit",
}

# Header to field names, by sheet and kind. A row that states no kind has its sheet's first kind. One column may hold
# several fields.
FIELDS: dict[tuple[str, str], dict[str, str]] = {
    ("Contact", "contact"): _EXTERNAL | {
        "ContactRole": "category", "GivenName": "given_name", "FamilyName": "family_name", "OfficeName": "company",
        "OfficeDepartment": "department", "OfficeOrganizationCode": "organization_code", "AddressStreet": "street",
        "AddressPostalBox": "postal_box", "AddressTown": "town", "AddressStateRegion": "state_region",
        "AddressPostalCode": "postal_code", "AddressCountry": "country", "ContactPhone": "phone",
        "ContactEmail": "email",
    },
    ("Facility", "facility"): _EXTERNAL | {"FacilityName": "name", "FacilityDescription": "description"},
    ("Floor", "floor"): _EXTERNAL | {
        "FacilityID": "facility", "FloorName": "name", "FloorDescription": "description", "FloorElevation": "elevation",
        "FloorTotalHeight": "height",
    },
    ("Space", "space"): _EXTERNAL | {
        "FloorID": "floor", "SpaceFunction": "category", "SpaceNumber": "name", "SpaceName": "room_tag",
        "SpaceDescription": "description", "SpaceUsableHeight": "usable_height", "InteriorGrossArea": "gross_area",
        "RentableAreaUsableArea": "net_area",
    },
    ("Space", "zone"): _EXTERNAL | {
        "SpaceFunction": "category", "SpaceNumber": "name", "SpaceDescription": "description",
    },
    ("System", "system"): _EXTERNAL | {
        "FacilityID": "facility", "SystemFunction": "category", "SystemName": "name",
        "SystemDescription": "description",
    },
    ("Register", "registeritem"): _EXTERNAL | {
        "RegisterType": "category", "RegisterApprovalBy": "approval_by", "SystemIDList": "systems",
        "SpaceIDList": "spaces", "RegisterName": "name", "RegisterReference": "section",
    },
    ("Register", "producttype"): _EXTERNAL | {
        "ProductType": "category", "AssetType": "asset_type", "RegisterName": "name",
        "ReplacementCost": "replacement_cost", "ExpectedLife": "expected_life", "ExpectedLifeUnit": "life_unit",
    },
    ("Component", "component"): _EXTERNAL | {
        "SpaceID": "spaces", "RegisterID": "product_type", "ComponentName": "name",
        "ComponentDescription": "description",
    },
    ("Attribute", "attribute"): {
        "AttributeName": "name", "AttributeDescription": "description", "AttributeValue": "value",
        "AttributeUnit": "unit",
    },
    ("Coordinate", "coordinate"): {
        "CoordinateType": "category", "CoordinateXAxis": "x", "CoordinateYAxis": "y", "CoordinateZAxis": "z",
    },
    ("Schedule", "schedule"): {
        "RegisterID": "item", "SubmitBy": "submit_by", "ApproveBy": "approve_by", "DeliverBy": "needed_on",
        "ExternalScheduleActivity": "activity",
    },
    ("Document", "documentlink"): {
        "ExternalSystemName": "ext_system", "ExternalSystemID": "ext_identifier", "DocumentName": "name",
        "DocumentDirectoryName": "directory", "DocumentFileName": "file", "DocumentType": "category",
    },
    ("Transmittal", "pasttransmittal"): {
        "RegisterID": "item", "TransmittalNumber": "number", "TransmittalRevision": "revision",
        "TransmittalDeviation": "deviation", "TransmittalName": "name", "TransmittalDescription": "description",
    },
    ("Action", "pastaction"): {
        "RegisterID": "item", "ActionCode": "name", "TransmittalID": "transmittal", "ActionDescription": "description",
    },
    ("Installation", "installation"): {
        "RegisterID": "product_type", "ComponentID": "component", "SpaceIDList": "spaces", "InstallationName": "name",
        "InstallationManufacturer": "manufacturer", "InstallationModel": "model_number",
        "InstallationSerialNumber": "serial_number", "InstallationTagNumber": "tag_number",
        "InstallationDescription": "description",
    },
    **{(sheet, sheet.lower()): _name_columns(sheet) for sheet in ("Manual", "Instruction", "Test", "Certification")},
    ("Warranty", "warranty"): _name_columns("Warranty") | {"WarrantyStart": "starts_on", "WarrantyEnd": "ends_on"},
    ("Spare", "spare"): _name_columns("Spare") | {
        "SpareType": "category", "SpareProviderIDList": "suppliers", "SpareSetID": "part_of",
        "SpareNumber": "part_number",
    },
    **{(sheet, "resource"): _name_columns(sheet) for sheet in ("Material", "Tool", "Training")},
    **{(sheet, "job"): _JOB for sheet in JOB_SHEETS},
}  # fmt: skip

SHEETS_OF = {kind: [sheet for sheet, other in FIELDS if other == kind] for _, kind in FIELDS}
RESOURCE_CATEGORIES = {"Material": "Material", "Tool": "Tools", "Training": "Training"}
# For each measurement column: its unit column, and the facility's field that holds the unit.
UNITS = {
    "FloorElevation": ("FloorElevationUnits", "linear_units"),
    "FloorTotalHeight": ("FloorTotalHeightUnits", "linear_units"),
    "SpaceUsableHeight": ("SpaceUsableHeightUnits", "linear_units"),
    "InteriorGrossArea": ("InteriorGrossAreaUnit", "area_units"),
    "RentableAreaUsableArea": ("RentableAreaUsableAreaUnits", "area_units"),
    "ReplacementCost": ("ReplacementCostUnit", "currency"),
    **{f"Coordinate{axis}Axis": (f"Coordinate{axis}AxisUnit", "linear_units") for axis in "XYZ"},
}
# The columns in which an attribute or a coordinate names its subject.
SUBJECT_COLUMNS = {
    "facility": "FacilityID",
    "floor": "FloorID",
    "space": "SpaceID SpaceIDList",
    "system": "SystemID",
    "component": "ComponentID",
    "producttype": "RegisterID",
    "installation": "InstallationID",
}
SITE_COLUMNS = {
    "SiteName": "name",
    "SiteDescription": "description",
    "SiteExtObject": "ext_object",
    "SiteExtIdentifier": "ext_identifier",
}
# A warranty has a row for parts and a row for labour.
_PER_COVER = {f"{cover}_{name}" for cover in ("parts", "labour") for name in ("guarantor", "duration")} | {"guarantors"}


@dataclass(frozen=True)
class PilotField:
    form: ValueForm = ValueForm.TEXT
    target: str = ""
    """The kind of record referred to. It is empty if the reference may be to any kind."""


_COVERS = {
    "product_types": PilotField(ValueForm.LIST, "producttype"),
    "register_items": PilotField(ValueForm.LIST, "registeritem"),
    "installations": PilotField(ValueForm.LIST, "installation"),
    "systems": PilotField(ValueForm.LIST, "system"),
}
_TEXT, _NUMBER, _DATE, _FLAG = (
    PilotField(form) for form in (ValueForm.TEXT, ValueForm.NUMBER, ValueForm.DATE, ValueForm.FLAG)
)
_NAMED = {"name": _TEXT, "description": _TEXT}
_ITEM = PilotField(ValueForm.REFERENCE, "registeritem")
# Fields that have no column in COBie 2.4 or in a submittal log.
_ADDITIONAL_FIELDS: dict[str, dict[str, PilotField]] = {
    "facility": {"accepted_on": _DATE},
    "component": {"tags": _TEXT, "floor": PilotField(ValueForm.REFERENCE, "floor")},
    "documentlink": {"pages": _TEXT},
    "schedule": {"item": _ITEM},
    "pasttransmittal": _NAMED | {"item": _ITEM, "number": _TEXT, "revision": _TEXT, "deviation": _TEXT, "file": _TEXT},
    "pastaction": _NAMED | {"item": _ITEM, "transmittal": PilotField(ValueForm.REFERENCE, "pasttransmittal")},
    "installation": _NAMED | {
        "component": PilotField(ValueForm.REFERENCE, "component"),
        "product_type": PilotField(ValueForm.REFERENCE, "producttype"),
        "spaces": PilotField(ValueForm.LIST, "space"), "manufacturer": _TEXT, "model_number": _TEXT, "count": _NUMBER,
        "colour": _TEXT, "has_deviation": _FLAG, "needs_certificate": _FLAG,
    },
    **dict.fromkeys(["manual", "instruction", "test", "certification"], _NAMED | _COVERS),
    "warranty": _NAMED | _COVERS | {
        "product_type": PilotField(ValueForm.REFERENCE, "producttype"),
        "guarantors": PilotField(ValueForm.LIST, "contact"),
        "starts_on": _DATE, "ends_on": _DATE, "runs_from": _TEXT,
    },
    "spare": _COVERS | {"part_of": PilotField(ValueForm.REFERENCE, "spare"), "quantity": _NUMBER},
    "resource": _COVERS | {"part_of": PilotField(ValueForm.REFERENCE, "resource"), "position": _NUMBER},
    "job": _COVERS,
}  # fmt: skip


@cache
def fields_of(kind: str) -> dict[str, PilotField]:
    fields = {name: PilotField(c.form, c.target) for (owner, name), c in COLUMN_OF.items() if owner == kind and name}
    if kind in ("registeritem", "schedule"):
        own = [column for column in REGISTER_COLUMNS if column.is_schedule == (kind == "schedule")]
        fields |= {column.field: PilotField(column.form, column.target) for column in own}
    elif kind not in ("contact", "facility", "pasttransmittal", "pastaction"):
        fields["facility"] = PilotField(ValueForm.REFERENCE, "facility")
    fields |= _ADDITIONAL_FIELDS.get(kind, {})
    return {name: field for name, field in fields.items() if name not in AUTHORSHIP}


@cache
def columns_of(sheet: str, kind: str) -> dict[str, tuple[str, ...]]:
    """The field names for each header: first the standard columns, then the user columns."""
    fields = fields_of(kind)
    mapped = {h: tuple(n for n in names.split() if n in fields) for h, names in FIELDS[sheet, kind].items()}
    columns = {header: names for header, names in mapped.items() if names and header in HEADERS[sheet]}
    held = {name for names in columns.values() for name in names} | _PER_COVER
    for name, field in fields.items():
        if name not in held:
            suffix = {ValueForm.REFERENCE: "ID" if field.target else "", ValueForm.LIST: "IDList"}.get(field.form, "")
            columns[name.title().replace("_", "") + suffix] = (name,)
    if kind == "component":
        columns["FurtherSpaceIDList"] = ("spaces",)
    return columns
