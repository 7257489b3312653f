"""Write a facility's units as IFC units."""

import math
import re

from handover.exchange.core.dataset import Record
from handover.exchange.core.units import factor_between
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.units import CURRENCIES
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.tables.values import fold_name

_PREFIXES = {1.0: None, 0.001: "MILLI", 0.01: "CENTI", 0.1: "DECI", 1000.0: "KILO"}
_NAMES = {0.0254: "inch", 0.3048: "foot", 0.9144: "yard", 1609.344: "mile", 1200 / 3937: "US survey foot"}
_POWERS = {1: ("LENGTHUNIT", ""), 2: ("AREAUNIT", "square "), 3: ("VOLUMEUNIT", "cubic ")}
_FIELDS = {"linear_units": 1, "area_units": 2, "volume_units": 3}


def unit_side_metres(facility: Record, field: str) -> float | None:
    """Return the facility's unit in metres. For an area or a volume, this is the side of the unit square or cube."""
    power = _FIELDS[field]
    size = factor_between(facility.text(field), f"{_POWERS[power][1]}meters")
    return size and next((side for side in _PREFIXES | _NAMES if math.isclose(side**power, size)), None)


def create_unit(out: IfcOutput, side: float, power: int = 1, name: str = "") -> Entity:
    kind, word = _POWERS[power]
    metric = f"{word}METRE".upper().replace(" ", "_")
    if side in _PREFIXES:
        return out.get_or_create("IfcSIUnit", UnitType=kind, Prefix=_PREFIXES[side], Name=metric)
    measure = out.value(f"Ifc{kind.removesuffix('UNIT').title()}Measure", side**power)
    factor = out.new("IfcMeasureWithUnit", ValueComponent=measure, UnitComponent=create_unit(out, 1.0, power))
    name = word + (name or _NAMES.get(side, "unit"))
    return out.new(
        "IfcConversionBasedUnit", Dimensions=dimensions(out, power), UnitType=kind, Name=name, ConversionFactor=factor
    )


def dimensions(out: IfcOutput, length: int) -> Entity:
    others = "Mass Time ElectricCurrent ThermodynamicTemperature AmountOfSubstance LuminousIntensity"
    return out.get_or_create(
        "IfcDimensionalExponents", LengthExponent=length, **{f"{n}Exponent": 0 for n in others.split()}
    )


def unit_assignment(out: IfcOutput, facility: Record) -> Entity:
    units = [out.get_or_create("IfcSIUnit", UnitType="PLANEANGLEUNIT", Name="RADIAN")]
    for field, power in _FIELDS.items():
        if not (side := unit_side_metres(facility, field)):
            stated = f"“{facility.text(field)}” is not a known unit" if facility.text(field) else "No unit is set"
            default_unit = f"{_POWERS[power][1]}metres"
            out.add_warning(
                "stand-in",
                f"{stated} for the facility's {field.replace('_', ' ')}, so the file uses {default_unit}.",
                "Facility",
            )
        units.append(create_unit(out, side or 1.0, power))
    currency = facility.text("currency")
    code = next((code for code, name in CURRENCIES.items() if fold_name(name) == fold_name(currency)), currency)
    if out.enumeration_item("IfcMonetaryUnit", "Currency", code) if out.is_2x3 else re.fullmatch(r"[A-Z]{3}", code):
        units.append(out.new("IfcMonetaryUnit", Currency=code))
    return out.new("IfcUnitAssignment", Units=units)
