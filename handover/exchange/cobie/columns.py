"""The 18 data sheets of COBie 2.4. Each column is declared once, for both the reader and the writer."""

from dataclasses import dataclass, replace
from enum import Enum, auto


class Role(Enum):
    """A column's role. The value is its standard fill colour."""

    REQUIRED = "FFFF99"
    REFERENCE = "FFCC99"
    EXTERNAL = "CC99FF"
    IF_SPECIFIED = "CCFFCC"


class Form(Enum):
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
class Column:
    header: str
    field: str
    role: Role
    form: Form = Form.TEXT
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
    columns: tuple[Column, ...]


def required(header: str, field: str, form: Form = Form.TEXT) -> Column:
    return Column(header, field, Role.REQUIRED, form)


def optional(header: str, field: str, form: Form = Form.TEXT) -> Column:
    return Column(header, field, Role.IF_SPECIFIED, form)


def pick(header: str, field: str, pick_list: str) -> Column:
    return Column(header, field, Role.REFERENCE, pick_list=pick_list)


def refer(header: str, field: str, target: str, form: Form = Form.REFERENCE) -> Column:
    return Column(header, field, Role.REFERENCE, form, target=target)


def row_of(header: str, field: str, via: str = "SheetName", form: Form = Form.REFERENCE) -> Column:
    return Column(header, field, Role.REFERENCE, form, via=via)


def sheet_name(header: str = "SheetName", pick_list: str = "SheetType") -> Column:
    return Column(header, "", Role.REFERENCE, Form.SHEET, pick_list)


def external(header: str, field: str, pick_list: str = "") -> Column:
    return Column(header, field, Role.EXTERNAL, pick_list=pick_list)


def externals(pick_list: str, prefix: str = "Ext") -> tuple[Column, ...]:
    return (
        external(f"{prefix}System", "ext_system"),
        external(f"{prefix}Object", "ext_object", pick_list),
        external(f"{prefix}Identifier", "ext_identifier"),
    )


def held_by(part: str, *columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, part=part) for column in columns)


def sheet(name: str, kind: str, *columns: Column, first: Column | None = None) -> Sheet:
    authorship = refer("CreatedBy", "created_by", "contact"), required("CreatedOn", "created_on", Form.TIMESTAMP)
    return Sheet(name, kind, (first or required("Name", "name"), *authorship, *columns))


DESCRIPTION = optional("Description", "description")
REQUIRED_DESCRIPTION = required("Description", "description")
SUBJECT = sheet_name(), row_of("RowName", "subject")

SHEETS = (
    sheet(
        "Contact",
        "contact",
        pick("Category", "category", "CategoryRole"),
        required("Company", "company"),
        required("Phone", "phone"),
        *externals("objContact", "External"),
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
        pick("Category", "category", "CategoryFacility"),
        required("ProjectName", "project_name"),
        *held_by("site", required("SiteName", "name")),
        pick("LinearUnits", "linear_units", "LinearUnit"),
        pick("AreaUnits", "area_units", "AreaUnit"),
        pick("VolumeUnits", "volume_units", "VolumeUnit"),
        pick("CurrencyUnit", "currency", "CostUnit"),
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
        pick("Category", "category", "FloorType"),
        *externals("objFloor"),
        DESCRIPTION,
        optional("Elevation", "elevation", Form.NUMBER),
        optional("Height", "height", Form.NUMBER),
    ),
    sheet(
        "Space",
        "space",
        pick("Category", "category", "CategorySpace"),
        refer("FloorName", "floor", "floor"),
        REQUIRED_DESCRIPTION,
        *externals("objSpace"),
        optional("RoomTag", "room_tag"),
        optional("UsableHeight", "usable_height", Form.NUMBER),
        optional("GrossArea", "gross_area", Form.NUMBER),
        optional("NetArea", "net_area", Form.NUMBER),
    ),
    sheet(
        "Zone",
        "zone",
        pick("Category", "category", "ZoneType"),
        refer("SpaceNames", "spaces", "space", Form.LIST),
        *externals("objZone"),
        DESCRIPTION,
    ),
    sheet(
        "Type",
        "producttype",
        pick("Category", "category", "CategoryProduct"),
        REQUIRED_DESCRIPTION,
        pick("AssetType", "asset_type", "AssetType"),
        refer("Manufacturer", "manufacturer", "contact"),
        required("ModelNumber", "model_number"),
        *held_by(
            "warranty",
            refer("WarrantyGuarantorParts", "parts_guarantor", "contact"),
            required("WarrantyDurationParts", "parts_duration", Form.NUMBER),
            refer("WarrantyGuarantorLabor", "labour_guarantor", "contact"),
            required("WarrantyDurationLabor", "labour_duration", Form.NUMBER),
            pick("WarrantyDurationUnit", "duration_unit", "DurationUnit"),
        ),
        *externals("objType"),
        optional("ReplacementCost", "replacement_cost", Form.NUMBER),
        optional("ExpectedLife", "expected_life", Form.NUMBER),
        pick("DurationUnit", "life_unit", "DurationUnit"),
        *held_by("warranty", optional("WarrantyDescription", "description")),
        required("NominalLength", "nominal_length", Form.NUMBER),
        required("NominalWidth", "nominal_width", Form.NUMBER),
        required("NominalHeight", "nominal_height", Form.NUMBER),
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
        refer("TypeName", "product_type", "producttype"),
        refer("Space", "spaces", "space", Form.LIST),
        REQUIRED_DESCRIPTION,
        *externals("objComponent"),
        *held_by(
            "installation",
            optional("SerialNumber", "serial_number"),
            optional("InstallationDate", "installed_on", Form.DATE),
            optional("WarrantyStartDate", "warranty_starts_on", Form.DATE),
            optional("TagNumber", "tag_number"),
        ),
        optional("BarCode", "bar_code"),
        optional("AssetIdentifier", "asset_identifier"),
    ),
    sheet(
        "System",
        "system",
        pick("Category", "category", "CategoryElement"),
        refer("ComponentNames", "components", "component", Form.LIST),
        *externals("objSystem"),
        DESCRIPTION,
    ),
    sheet(
        "Assembly",
        "assembly",
        sheet_name(),
        row_of("ParentName", "parent"),
        row_of("ChildNames", "children", form=Form.LIST),
        pick("AssemblyType", "assembly_type", "AssemblyType"),
        *externals("objAssembly"),
        DESCRIPTION,
    ),
    sheet(
        "Connection",
        "connection",
        pick("ConnectionType", "connection_type", "ConnectionType"),
        sheet_name(),
        row_of("RowName1", "first"),
        row_of("RowName2", "second"),
        refer("RealizingElement", "realizing_element", "component"),
        Column("PortName1", "first_port", Role.REFERENCE),
        Column("PortName2", "second_port", Role.REFERENCE),
        *externals("objConnection"),
        DESCRIPTION,
    ),
    sheet(
        "Spare",
        "spare",
        pick("Category", "category", "SpareType"),
        refer("TypeName", "product_type", "producttype"),
        refer("Suppliers", "suppliers", "contact", Form.LIST),
        *externals("objSpare"),
        DESCRIPTION,
        optional("SetNumber", "set_number"),
        optional("PartNumber", "part_number"),
    ),
    sheet("Resource", "resource", pick("Category", "category", "ResourceType"), *externals("objResource"), DESCRIPTION),
    sheet(
        "Job",
        "job",
        pick("Category", "category", "JobType"),
        pick("Status", "status", "JobStatusType"),
        refer("TypeName", "product_types", "producttype", Form.LIST),
        REQUIRED_DESCRIPTION,
        required("Duration", "duration", Form.NUMBER),
        pick("DurationUnit", "duration_unit", "DurationUnit"),
        required("Start", "start", Form.MIXED),
        pick("TaskStartUnit", "start_unit", "DurationUnit"),
        required("Frequency", "frequency", Form.NUMBER),
        pick("FrequencyUnit", "frequency_unit", "DurationUnit"),
        *externals("objJob"),
        optional("TaskNumber", "task_number"),
        Column("Priors", "priors", Role.REFERENCE),
        refer("ResourceNames", "resources", "resource", Form.LIST),
    ),
    sheet(
        "Impact",
        "impact",
        pick("ImpactType", "impact_type", "ImpactType"),
        pick("ImpactStage", "stage", "ImpactStage"),
        *SUBJECT,
        required("Value", "value", Form.NUMBER),
        pick("ImpactUnit", "unit", "ImpactUnit"),
        optional("LeadInTime", "lead_in_time", Form.NUMBER),
        optional("Duration", "duration", Form.NUMBER),
        optional("LeadOutTime", "lead_out_time", Form.NUMBER),
        *externals("objImpact"),
        DESCRIPTION,
    ),
    sheet(
        "Document",
        "documentlink",
        pick("Category", "category", "DocumentType"),
        pick("ApprovalBy", "approval_by", "ApprovalBy"),
        pick("Stage", "stage", "StageType"),
        *SUBJECT,
        required("Directory", "directory"),
        required("File", "file"),
        *externals("objDocument"),
        DESCRIPTION,
        optional("Reference", "reference"),
    ),
    sheet(
        "Attribute",
        "attribute",
        pick("Category", "category", "StageType"),
        *SUBJECT,
        required("Value", "value", Form.MIXED),
        required("Unit", "unit"),
        *externals("objAttribute"),
        DESCRIPTION,
        optional("AllowedValues", "allowed_values"),
    ),
    sheet(
        "Coordinate",
        "coordinate",
        pick("Category", "category", "CoordinateType"),
        sheet_name(pick_list="CoordinateSheet"),
        row_of("RowName", "subject"),
        required("CoordinateXAxis", "x", Form.NUMBER),
        required("CoordinateYAxis", "y", Form.NUMBER),
        required("CoordinateZAxis", "z", Form.NUMBER),
        *externals("objCoordinate"),
        required("ClockwiseRotation", "clockwise_rotation", Form.NUMBER),
        required("ElevationalRotation", "elevational_rotation", Form.NUMBER),
        required("YawRotation", "yaw_rotation", Form.NUMBER),
    ),
    sheet(
        "Issue",
        "issue",
        pick("Type", "category", "IssueCategory"),
        pick("Risk", "risk", "IssueRisk"),
        pick("Chance", "chance", "IssueChance"),
        pick("Impact", "impact", "IssueImpact"),
        sheet_name("SheetName1"),
        row_of("RowName1", "subject", "SheetName1"),
        sheet_name("SheetName2"),
        row_of("RowName2", "other_subject", "SheetName2"),
        REQUIRED_DESCRIPTION,
        refer("Owner", "owner", "contact"),
        required("Mitigation", "mitigation"),
        *externals("objIssue"),
    ),
)

COLUMN_OF = {(column.part or table.kind, column.field): column for table in SHEETS for column in table.columns}
