"""Write a facility's units as IFC units."""

import math
import re

from handover.exchange.dataset import Record
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.units import CURRENCIES
from handover.exchange.ifc.writing.output import Output
from handover.exchange.tables.values import fold
from handover.exchange.units import factor_between

_PREFIXES = {1.0: None, 0.001: "MILLI", 0.01: "CENTI", 0.1: "DECI", 1000.0: "KILO"}
_NAMES = {0.0254: "inch", 0.3048: "foot", 0.9144: "yard", 1609.344: "mile", 1200 / 3937: "US survey foot"}
_POWERS = {1: ("LENGTHUNIT", ""), 2: ("AREAUNIT", "square "), 3: ("VOLUMEUNIT", "cubic ")}
_FIELDS = {"linear_units": 1, "area_units": 2, "volume_units": 3}


def side_of(facility: Record, field: str) -> float | None:
    """Return the facility's unit in metres. For an area or a volume, this is the side of the unit square or cube."""
    power = _FIELDS[field]
    size = factor_between(facility.text(field), f"{_POWERS[power][1]}meters")
    return size and next((side for side in _PREFIXES | _NAMES if math.isclose(side**power, size)), None)


def unit_of(out: Output, side: float, power: int = 1, name: str = "") -> Entity:
    kind, word = _POWERS[power]
    metric = f"{word}METRE".upper().replace(" ", "_")
    if side in _PREFIXES:
        return out.shared("IfcSIUnit", UnitType=kind, Prefix=_PREFIXES[side], Name=metric)
    measure = out.value(f"Ifc{kind.removesuffix('UNIT').title()}Measure", side**power)
    factor = out.new("IfcMeasureWithUnit", ValueComponent=measure, UnitComponent=unit_of(out, 1.0, power))
    name = word + (name or _NAMES.get(side, "unit"))
    return out.new(
        "IfcConversionBasedUnit", Dimensions=dimensions(out, power), UnitType=kind, Name=name, ConversionFactor=factor
    )


def dimensions(out: Output, length: int) -> Entity:
    others = "Mass Time ElectricCurrent ThermodynamicTemperature AmountOfSubstance LuminousIntensity"
    return out.shared("IfcDimensionalExponents", LengthExponent=length, **{f"{n}Exponent": 0 for n in others.split()})


def unit_assignment(out: Output, facility: Record) -> Entity:
    units = [out.shared("IfcSIUnit", UnitType="PLANEANGLEUNIT", Name="RADIAN")]
    for field, power in _FIELDS.items():
        if not (side := side_of(facility, field)):
            stated = f"“{facility.text(field)}” is not a known unit" if facility.text(field) else "No unit is set"
            default_unit = f"{_POWERS[power][1]}metres"
            out.find(
                "stand-in",
                f"{stated} for the facility's {field.replace('_', ' ')}, so the file uses {default_unit}.",
                "Facility",
            )
        units.append(unit_of(out, side or 1.0, power))
    currency = facility.text("currency")
    code = next((code for code, name in CURRENCIES.items() if fold(name) == fold(currency)), currency)
    if out.choice("IfcMonetaryUnit", "Currency", code) if out.is_2x3 else re.fullmatch(r"[A-Z]{3}", code):
        units.append(out.new("IfcMonetaryUnit", Currency=code))
    return out.new("IfcUnitAssignment", Units=units)
