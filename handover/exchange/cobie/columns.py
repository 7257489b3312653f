"""The 18 data sheets of COBie 2.4. Each column is declared once, for both the reader and the writer."""

from dataclasses import dataclass, replace
from enum import Enum, auto


class ColumnRole(Enum):
    """A column's role. The value is its standard fill colour."""

    REQUIRED = "FFFF99"
    REFERENCE = "FFCC99"
    EXTERNAL = "CC99FF"
    IF_SPECIFIED = "CCFFCC"


class ValueForm(Enum):
    TEXT = auto()
    MIXED = auto()  # text in the model; a number in the workbook where it is one
    NUMBER = auto()
    DATE = auto()
    TIMESTAMP = auto()
    FLAG = auto()
    REFERENCE = auto()
    LIST = auto()
    SHEET = auto()  # names the sheet for the row's REFERENCE and LIST columns that have no fixed target


@dataclass(frozen=True)
class CobieColumn:
    header: str
    field: str
    role: ColumnRole
    form: ValueForm = ValueForm.TEXT
    pick_list: str = ""
    target: str = ""
    """The kind of record that the column refers to."""
    via: str = ""
    """For a reference with no fixed target: the header of the column that names the target's sheet."""
    part: str = ""
    """The kind of record that holds the value, if it is not the sheet's own kind."""

    @property
    def path(self) -> str:
        return f"{self.part}.{self.field}" if self.part else self.field


@dataclass(frozen=True)
class Sheet:
    name: str
    kind: str
    columns: tuple[CobieColumn, ...]


def required(header: str, field: str, form: ValueForm = ValueForm.TEXT) -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.REQUIRED, form)


def optional(header: str, field: str, form: ValueForm = ValueForm.TEXT) -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.IF_SPECIFIED, form)


def pick_list_column(header: str, field: str, pick_list: str) -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.REFERENCE, pick_list=pick_list)


def reference_column(header: str, field: str, target: str, form: ValueForm = ValueForm.REFERENCE) -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.REFERENCE, form, target=target)


def row_name_column(
    header: str, field: str, via: str = "SheetName", form: ValueForm = ValueForm.REFERENCE
) -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.REFERENCE, form, via=via)


def sheet_name_column(header: str = "SheetName", pick_list: str = "SheetType") -> CobieColumn:
    return CobieColumn(header, "", ColumnRole.REFERENCE, ValueForm.SHEET, pick_list)


def external(header: str, field: str, pick_list: str = "") -> CobieColumn:
    return CobieColumn(header, field, ColumnRole.EXTERNAL, pick_list=pick_list)


def external_columns(pick_list: str, prefix: str = "Ext") -> tuple[CobieColumn, ...]:
    return (
        external(f"{prefix}System", "ext_system"),
        external(f"{prefix}Object", "ext_object", pick_list),
        external(f"{prefix}Identifier", "ext_identifier"),
    )


def held_by(part: str, *columns: CobieColumn) -> tuple[CobieColumn, ...]:
    return tuple(replace(column, part=part) for column in columns)


def sheet(name: str, kind: str, *columns: CobieColumn, first: CobieColumn | None = None) -> Sheet:
    authorship = (
        reference_column("CreatedBy", "created_by", "contact"),
        required("CreatedOn", "created_on", ValueForm.TIMESTAMP),
    )
    return Sheet(name, kind, (first or required("Name", "name"), *authorship, *columns))


DESCRIPTION = optional("Description", "description")
REQUIRED_DESCRIPTION = required("Description", "description")
SUBJECT = sheet_name_column(), row_name_column("RowName", "subject")

SHEETS = (
    sheet(
        "Contact",
        "contact",
        pick_list_column("Category", "category", "CategoryRole"),
        required("Company", "company"),
        required("Phone", "phone"),
        *external_columns("objContact", "External"),
        optional("Department", "department"),
        optional("OrganizationCode", "organization_code"),
        optional("GivenName", "given_name"),
        optional("FamilyName", "family_name"),
        optional("Street", "street"),
        optional("PostalBox", "postal_box"),
        optional("Town", "town"),
        optional("StateRegion", "state_region"),
        optional("PostalCode", "postal_code"),
        optional("Country", "country"),
        first=required("Email", "email"),
    ),
    sheet(
        "Facility",
        "facility",
        pick_list_column("Category", "category", "CategoryFacility"),
        required("ProjectName", "project_name"),
        *held_by("site", required("SiteName", "name")),
        pick_list_column("LinearUnits", "linear_units", "LinearUnit"),
        pick_list_column("AreaUnits", "area_units", "AreaUnit"),
        pick_list_column("VolumeUnits", "volume_units", "VolumeUnit"),
        pick_list_column("CurrencyUnit", "currency", "CostUnit"),
        required("AreaMeasurement", "area_measurement"),
        external("ExternalSystem", "ext_system"),
        external("ExternalProjectObject", "ext_project_object", "objProject"),
        external("ExternalProjectIdentifier", "ext_project_identifier"),
        *held_by(
            "site",
            external("ExternalSiteObject", "ext_object", "objSite"),
            external("ExternalSiteIdentifier", "ext_identifier"),
        ),
        external("ExternalFacilityObject", "ext_object", "objFacility"),
        external("ExternalFacilityIdentifier", "ext_identifier"),
        DESCRIPTION,
        optional("ProjectDescription", "project_description"),
        *held_by("site", optional("SiteDescription", "description")),
        optional("Phase", "phase"),
    ),
    sheet(
        "Floor",
        "floor",
        pick_list_column("Category", "category", "FloorType"),
        *external_columns("objFloor"),
        DESCRIPTION,
        optional("Elevation", "elevation", ValueForm.NUMBER),
        optional("Height", "height", ValueForm.NUMBER),
    ),
    sheet(
        "Space",
        "space",
        pick_list_column("Category", "category", "CategorySpace"),
        reference_column("FloorName", "floor", "floor"),
        REQUIRED_DESCRIPTION,
        *external_columns("objSpace"),
        optional("RoomTag", "room_tag"),
        optional("UsableHeight", "usable_height", ValueForm.NUMBER),
        optional("GrossArea", "gross_area", ValueForm.NUMBER),
        optional("NetArea", "net_area", ValueForm.NUMBER),
    ),
    sheet(
        "Zone",
        "zone",
        pick_list_column("Category", "category", "ZoneType"),
        reference_column("SpaceNames", "spaces", "space", ValueForm.LIST),
        *external_columns("objZone"),
        DESCRIPTION,
    ),
    sheet(
        "Type",
        "producttype",
        pick_list_column("Category", "category", "CategoryProduct"),
        REQUIRED_DESCRIPTION,
        pick_list_column("AssetType", "asset_type", "AssetType"),
        reference_column("Manufacturer", "manufacturer", "contact"),
        required("ModelNumber", "model_number"),
        *held_by(
            "warranty",
            reference_column("WarrantyGuarantorParts", "parts_guarantor", "contact"),
            required("WarrantyDurationParts", "parts_duration", ValueForm.NUMBER),
            reference_column("WarrantyGuarantorLabor", "labour_guarantor", "contact"),
            required("WarrantyDurationLabor", "labour_duration", ValueForm.NUMBER),
            pick_list_column("WarrantyDurationUnit", "duration_unit", "DurationUnit"),
        ),
        *external_columns("objType"),
        optional("ReplacementCost", "replacement_cost", ValueForm.NUMBER),
        optional("ExpectedLife", "expected_life", ValueForm.NUMBER),
        pick_list_column("DurationUnit", "life_unit", "DurationUnit"),
        *held_by("warranty", optional("WarrantyDescription", "description")),
        required("NominalLength", "nominal_length", ValueForm.NUMBER),
        required("NominalWidth", "nominal_width", ValueForm.NUMBER),
        required("NominalHeight", "nominal_height", ValueForm.NUMBER),
        optional("ModelReference", "model_reference"),
        optional("Shape", "shape"),
        optional("Size", "size"),
        optional("Color", "colour"),
        optional("Finish", "finish"),
        optional("Grade", "grade"),
        optional("Material", "material"),
        optional("Constituents", "constituents"),
        optional("Features", "features"),
        optional("AccessibilityPerformance", "accessibility_performance"),
        optional("CodePerformance", "code_performance"),
        optional("SustainabilityPerformance", "sustainability_performance"),
    ),
    sheet(
        "Component",
        "component",
        reference_column("TypeName", "product_type", "producttype"),
        reference_column("Space", "spaces", "space", ValueForm.LIST),
        REQUIRED_DESCRIPTION,
        *external_columns("objComponent"),
        *held_by(
            "installation",
            optional("SerialNumber", "serial_number"),
            optional("InstallationDate", "installed_on", ValueForm.DATE),
            optional("WarrantyStartDate", "warranty_starts_on", ValueForm.DATE),
            optional("TagNumber", "tag_number"),
        ),
        optional("BarCode", "bar_code"),
        optional("AssetIdentifier", "asset_identifier"),
    ),
    sheet(
        "System",
        "system",
        pick_list_column("Category", "category", "CategoryElement"),
        reference_column("ComponentNames", "components", "component", ValueForm.LIST),
        *external_columns("objSystem"),
        DESCRIPTION,
    ),
    sheet(
        "Assembly",
        "assembly",
        sheet_name_column(),
        row_name_column("ParentName", "parent"),
        row_name_column("ChildNames", "children", form=ValueForm.LIST),
        pick_list_column("AssemblyType", "assembly_type", "AssemblyType"),
        *external_columns("objAssembly"),
        DESCRIPTION,
    ),
    sheet(
        "Connection",
        "connection",
        pick_list_column("ConnectionType", "connection_type", "ConnectionType"),
        sheet_name_column(),
        row_name_column("RowName1", "first"),
        row_name_column("RowName2", "second"),
        reference_column("RealizingElement", "realizing_element", "component"),
        CobieColumn("PortName1", "first_port", ColumnRole.REFERENCE),
        CobieColumn("PortName2", "second_port", ColumnRole.REFERENCE),
        *external_columns("objConnection"),
        DESCRIPTION,
    ),
    sheet(
        "Spare",
        "spare",
        pick_list_column("Category", "category", "SpareType"),
        reference_column("TypeName", "product_type", "producttype"),
        reference_column("Suppliers", "suppliers", "contact", ValueForm.LIST),
        *external_columns("objSpare"),
        DESCRIPTION,
        optional("SetNumber", "set_number"),
        optional("PartNumber", "part_number"),
    ),
    sheet(
        "Resource",
        "resource",
        pick_list_column("Category", "category", "ResourceType"),
        *external_columns("objResource"),
        DESCRIPTION,
    ),
    sheet(
        "Job",
        "job",
        pick_list_column("Category", "category", "JobType"),
        pick_list_column("Status", "status", "JobStatusType"),
        reference_column("TypeName", "product_types", "producttype", ValueForm.LIST),
        REQUIRED_DESCRIPTION,
        required("Duration", "duration", ValueForm.NUMBER),
        pick_list_column("DurationUnit", "duration_unit", "DurationUnit"),
        required("Start", "start", ValueForm.MIXED),
        pick_list_column("TaskStartUnit", "start_unit", "DurationUnit"),
        required("Frequency", "frequency", ValueForm.NUMBER),
        pick_list_column("FrequencyUnit", "frequency_unit", "DurationUnit"),
        *external_columns("objJob"),
        optional("TaskNumber", "task_number"),
        CobieColumn("Priors", "priors", ColumnRole.REFERENCE),
        reference_column("ResourceNames", "resources", "resource", ValueForm.LIST),
    ),
    sheet(
        "Impact",
        "impact",
        pick_list_column("ImpactType", "impact_type", "ImpactType"),
        pick_list_column("ImpactStage", "stage", "ImpactStage"),
        *SUBJECT,
        required("Value", "value", ValueForm.NUMBER),
        pick_list_column("ImpactUnit", "unit", "ImpactUnit"),
        optional("LeadInTime", "lead_in_time", ValueForm.NUMBER),
        optional("Duration", "duration", ValueForm.NUMBER),
        optional("LeadOutTime", "lead_out_time", ValueForm.NUMBER),
        *external_columns("objImpact"),
        DESCRIPTION,
    ),
    sheet(
        "Document",
        "documentlink",
        pick_list_column("Category", "category", "DocumentType"),
        pick_list_column("ApprovalBy", "approval_by", "ApprovalBy"),
        pick_list_column("Stage", "stage", "StageType"),
        *SUBJECT,
        required("Directory", "directory"),
        required("File", "file"),
        *external_columns("objDocument"),
        DESCRIPTION,
        optional("Reference", "reference"),
    ),
    sheet(
        "Attribute",
        "attribute",
        pick_list_column("Category", "category", "StageType"),
        *SUBJECT,
        required("Value", "value", ValueForm.MIXED),
        required("Unit", "unit"),
        *external_columns("objAttribute"),
        DESCRIPTION,
        optional("AllowedValues", "allowed_values"),
    ),
    sheet(
        "Coordinate",
        "coordinate",
        pick_list_column("Category", "category", "CoordinateType"),
        sheet_name_column(pick_list="CoordinateSheet"),
        row_name_column("RowName", "subject"),
        required("CoordinateXAxis", "x", ValueForm.NUMBER),
        required("CoordinateYAxis", "y", ValueForm.NUMBER),
        required("CoordinateZAxis", "z", ValueForm.NUMBER),
        *external_columns("objCoordinate"),
        required("ClockwiseRotation", "clockwise_rotation", ValueForm.NUMBER),
        required("ElevationalRotation", "elevational_rotation", ValueForm.NUMBER),
        required("YawRotation", "yaw_rotation", ValueForm.NUMBER),
    ),
    sheet(
        "Issue",
        "issue",
        pick_list_column("Type", "category", "IssueCategory"),
        pick_list_column("Risk", "risk", "IssueRisk"),
        pick_list_column("Chance", "chance", "IssueChance"),
        pick_list_column("Impact", "impact", "IssueImpact"),
        sheet_name_column("SheetName1"),
        row_name_column("RowName1", "subject", "SheetName1"),
        sheet_name_column("SheetName2"),
        row_name_column("RowName2", "other_subject", "SheetName2"),
        REQUIRED_DESCRIPTION,
        reference_column("Owner", "owner", "contact"),
        required("Mitigation", "mitigation"),
        *external_columns("objIssue"),
    ),
)

COLUMN_OF = {(column.part or table.kind, column.field): column for table in SHEETS for column in table.columns}
