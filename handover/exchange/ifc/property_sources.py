"""The properties in which exporters store each field, most reliable first. `Properties.find` explains the notation."""

_TYPE = {
    "asset_type": "AssetType Asset:AssetAccountingType",
    "model_number": "TypeInformation:ModelLabel ModelNumber ArticleNumber ModelLabel IdentityData:Model",
    "model_reference": "ModelReference",
    "replacement_cost": "ReplacementCost ImpactValues:Cost Cost",
    "expected_life": "ServiceLifeDuration ExpectedLife",
    "life_unit": "DurationUnit",
    "nominal_length": "NominalLength OverallLength",
    "nominal_width": "NominalWidth Width",
    "nominal_height": "NominalHeight Height",
    "colour": "Color Colour",
    "constituents": "Constituents Parts",
    **{name.lower(): name for name in ("Shape", "Size", "Finish", "Grade", "Material", "Features")},
    **{f"{name.lower()}_performance": f"{name}Performance" for name in ("Accessibility", "Code", "Sustainability")},
}
PROPERTY_SOURCES: dict[str, dict[str, str]] = {
    "floor": {
        "height": "Quantities:NetHeight Quantities:NominalHeight StoreyHeight NetHeigtht GrossHeight FloorHeight Height"
    },
    "space": {
        "room_tag": "COBie.Space.RoomTag RoomTag Tag",
        "usable_height": "Quantities:NetHeight FinishCeilingHeight UsableHeight Quantities:Height UnboundedHeight",
        "gross_area": "GrossFloorArea GrossPlannedArea GSABIMArea",
        "net_area": "NetFloorArea NetPlannedArea Dimensions:Area",
    },
    "producttype": _TYPE,
    "warranty": {
        "parts_duration": "WarrantyDurationParts Warranty:WarrantyPeriod",
        "labour_duration": "WarrantyDurationLabor WarrantyDurationLabour Warranty:WarrantyPeriod",
        "duration_unit": "WarrantyDurationUnit",
        "description": "WarrantyDescription WarrantyContent WarrantyIdentifier",
    },
    "component": {"bar_code": "BarCode", "asset_identifier": "AssetIdentifier"},
    "installation": {
        "serial_number": "SerialNumber",
        "tag_number": "TagNumber",
        "installed_on": "InstallationDate",
        "warranty_starts_on": "WarrantyStartDate",
    },
    "job": {
        "duration": "TaskDuration Duration",
        "duration_unit": "TaskDurationUnit DurationUnit",
        "start": "TaskStartDate Start",
        "start_unit": "TaskStartUnit",
        "frequency": "TaskInterval Frequency",
        "frequency_unit": "TaskIntervalUnit FrequencyUnit",
    },
    "spare": {"set_number": "SetNumber", "part_number": "PartNumber"},
    "issue": {
        "category": "RiskType",
        "risk": "RiskRating",
        "chance": "AssessmentOfRisk",
        "impact": "RiskConsequence",
        "mitigation": "PreventiveMeasures PreventiveMeassures",
    },
}
CONTACT_PROPERTY_SOURCES = {
    "producttype": {"manufacturer": "Manufacturer"},
    "warranty": {
        "parts_guarantor": "WarrantyGuarantorParts Warranty:PointOfContact",
        "labour_guarantor": "WarrantyGuarantorLabor WarrantyGuarantorLabour Warranty:PointOfContact",
    },
    "spare": {"suppliers": "Suppliers Supplier"},
    "issue": {"owner": "RiskOwner"},
}
# The prefix of the parameters that Revit's COBie extension adds.
REVIT_COBIE_PREFIXES = {
    "producttype": "Type",
    "warranty": "Type",
    "component": "Component",
    "installation": "Component",
}
# Maps each duration field to the field that holds its unit.
TIME_UNITS = {"expected_life": "life_unit", "frequency": "frequency_unit"}
TIME_UNITS |= dict.fromkeys(["parts_duration", "labour_duration", "duration"], "duration_unit")
CLASSIFICATION_PROPERTIES = (
    ("COBie.Type.Category", ""),
    ("OmniClassNumber", "OmniClassTitle"),
    *((f"{word}Code", f"{word}Description") for word in ("Classification", "Category", "Assembly", "Uniclass")),
    ("OmniClassTable13Category ClassificationReference", ""),
)
