"""Where each field is stored in our IFC exports. The writer and the reader share this table."""

import re
from dataclasses import dataclass
from functools import cache

from handover.exchange.ifc.property_sources import TIME_UNITS
from handover.exchange.tables.values import fold_name, number_text

SOFTWARE = "Handover Portal"
RESTATED_MARKER = "Restated from the record's other values"
"""The description of a property that a view requires, and that is neither a field nor an attribute."""
ROUND_TRIP_SET = "Handover_Remainder"
DEFAULT_ATTRIBUTE_SET = "Attributes"


@dataclass(frozen=True)
class FieldLocation:
    """The property, quantity or entity attribute in which one field is stored."""

    field: str
    group: str
    """The name of a property set or quantity set. If it is empty, `name` is an attribute of the entity."""
    name: str
    form: str
    """An IFC type, or Contact, Duration or Choice."""


_NAME_FIELDS = {"name": "Name", "description": "Description"}
_SPECIFICATION_PROPERTIES = "Shape Size Finish Grade Material"
# Each entry is `Set.Property:Form`, as the bid issue exchange maps it. The IFC2X3 location follows a `|` if it differs.
_LOCATIONS: dict[str, dict[str, str]] = {
    "facility": _NAME_FIELDS,
    "site": _NAME_FIELDS | {"land_title": "LandTitleNumber"},
    "floor": _NAME_FIELDS
    | {
        "elevation": "Elevation:IfcLengthMeasure",
        "height": "Qto_BuildingStoreyBaseQuantities.NetHeight:IfcQuantityLength"
        "|BaseQuantities.GrossHeight:IfcQuantityLength",
    },
    "space": _NAME_FIELDS
    | {
        "room_tag": "LongName|COBie_Space.RoomTag",
        "usable_height": "Qto_SpaceBaseQuantities.NetHeight:IfcQuantityLength"
        "|BaseQuantities.FinishCeilingHeight:IfcQuantityLength",
        "gross_area": "Qto_SpaceBaseQuantities.GrossArea:IfcQuantityArea|BaseQuantities.GrossFloorArea:IfcQuantityArea",
        "net_area": "Qto_SpaceBaseQuantities.NetArea:IfcQuantityArea|BaseQuantities.NetFloorArea:IfcQuantityArea",
    },
    "zone": _NAME_FIELDS,
    "system": _NAME_FIELDS,
    "producttype": _NAME_FIELDS
    | {
        "asset_type": "COBie_ElementType.AssetType",
        "manufacturer": "Pset_ManufacturerTypeInformation.Manufacturer:Contact",
        "model_number": "Pset_ManufacturerTypeInformation.ModelLabel",
        "model_reference": "Pset_ManufacturerTypeInformation.ModelReference",
        "replacement_cost": "COBie_ElementType.ReplacementCost:IfcMonetaryMeasure",
        "expected_life": "Pset_ServiceLife.ServiceLifeDuration:Duration|COBie_ElementType.ExpectedLife:Duration",
        "colour": "COBie_ElementType.Color",
    }
    | {
        f"nominal_{n.lower()}": f"COBie_ElementType.Nominal{n}:IfcPositiveLengthMeasure"
        for n in ("Length", "Width", "Height")
    }
    | {name.lower(): f"COBie_ElementType.{name}" for name in _SPECIFICATION_PROPERTIES.split()}
    | {name.lower(): f"COBie_ElementType.{name}:IfcText" for name in ("Constituents", "Features")}
    | {
        f"{name.lower()}_performance": f"COBie_ElementType.{name}Performance:IfcText"
        for name in ("Accessibility", "Code", "Sustainability")
    },
    "warranty": {
        "parts_guarantor": "Pset_Warranty.PointOfContact:Contact|COBie_Warranty.WarrantyGuarantorParts:Contact",
        "parts_duration": "Pset_Warranty.WarrantyPeriod:Duration|COBie_Warranty.WarrantyDurationParts:Duration",
        "labour_guarantor": "COBie_Warranty.WarrantyGuarantorLabor:Contact",
        "labour_duration": "COBie_Warranty.WarrantyDurationLabor:Duration",
        "description": "Pset_Warranty.WarrantyContent:IfcText",
    },
    "component": _NAME_FIELDS
    | {
        "bar_code": "Pset_ManufacturerOccurrence.BarCode:IfcIdentifier",
        "asset_identifier": "Pset_ManufacturerOccurrence.BatchReference:IfcIdentifier",
    },
    "installation": {
        "serial_number": "Pset_ManufacturerOccurrence.SerialNumber:IfcIdentifier",
        "installed_on": "Pset_ManufacturerOccurrence.AcquisitionDate:IfcDateTime"
        "|COBie_Component.InstallationDate:IfcDateTime",
        "warranty_starts_on": "Pset_Warranty.WarrantyStartDate:IfcDateTime"
        "|COBie_Component.WarrantyStartDate:IfcDateTime",
        "tag_number": "Tag",
    },
    "contact": {"email": "Name"},
    "spare": _NAME_FIELDS
    | {"category": "ObjectType", "set_number": "COBie_Spare.SetNumber", "part_number": "COBie_Spare.PartNumber"},
    "resource": _NAME_FIELDS | {"category": "ObjectType"},
    "job": _NAME_FIELDS
    | {"task_number": "Identification", "category": "COBie_Task.Category:Choice", "status": "COBie_Task.Status:Choice"},
    "issue": _NAME_FIELDS
    | {name.lower(): f"COBie_ActionRequest.{name}:Choice" for name in ("Risk", "Chance", "Impact")}
    | {
        "category": "COBie_ActionRequest.Type:Choice",
        "mitigation": "Pset_ActionRequest.PreventiveMeasures:IfcText",
        "response": "LongDescription",
    },
}
PART_KIND_BY_OWNER = {"producttype": "warranty", "component": "installation"}
DOCUMENT_ATTRIBUTES = {"category": "Purpose", "stage": "IntendedUse", "directory": "Location", "file": "Name"}
ADDRESS_ATTRIBUTES = {
    "postal_box": "PostalBox",
    "town": "Town",
    "state_region": "Region",
    "postal_code": "PostalCode",
    "country": "Country",
}
RECURRENCES = {"day": "DAILY", "week": "WEEKLY", "month": "MONTHLY_BY_DAY_OF_MONTH", "year": "YEARLY_BY_DAY_OF_MONTH"}

_ISO_FORMS = {"year": "P{}Y", "month": "P{}M", "week": "P{}W", "day": "P{}D", "hour": "PT{}H", "minute": "PT{}M"}
_ISO_TIME = re.compile(r"P(T?)(\d+(?:\.\d+)?)([YMWDH])")


@cache
def field_locations(kind: str, is_2x3: bool = False) -> tuple[FieldLocation, ...]:
    places = []
    for field, written in _LOCATIONS.get(kind, {}).items():
        where, _, form = written.split("|")[-1 if is_2x3 else 0].partition(":")
        group, _, name = where.rpartition(".")
        places.append(FieldLocation(field, group, name, form or "IfcLabel"))
    return tuple(places)


def unit_field(place: FieldLocation) -> str:
    return TIME_UNITS[place.field]


def in_iso_unit(length: float, unit: str) -> tuple[float, str]:
    unit = fold_name(unit).removesuffix("s")
    return (length * 3, "month") if unit == "quarter" else (length, unit)


def format_iso_duration(length: float, unit: str) -> str:
    """Return an ISO 8601 duration, or an empty string if ISO 8601 has no such unit."""
    length, unit = in_iso_unit(length, unit)
    written = _ISO_FORMS.get(unit, "").format(number_text(length))
    return written if _ISO_TIME.fullmatch(written) else ""


def parse_iso_duration(written: str) -> tuple[float, str] | None:
    """Parse an ISO 8601 duration that has one unit into (length, unit). Parts that are zero are ignored."""
    for text in (written, re.sub(r"(?<![\d.])0+[YMWDHS]", "", written).removesuffix("T")):
        if found := _ISO_TIME.fullmatch(text):
            units = {form: unit for unit, form in _ISO_FORMS.items()}
            return (float(found[2]), unit) if (unit := units.get(f"P{found[1]}{{}}{found[3]}")) else None
    return None
