"""Read a model's units, and name them as COBie does."""

from collections.abc import Sequence

from handover.exchange.core.units import factor_between
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text

_PLURALS = {"foot": "feet", "inch": "inches", "yard": "yards", "mile": "miles", "meter": "meters"}
CURRENCIES = {"USD": "Dollars", "EUR": "Euros", "GBP": "Pounds"}


def unit_name(unit: Entity) -> str:
    if is_a(unit, "IfcMonetaryUnit"):
        return CURRENCIES.get(text(unit, "Currency"), text(unit, "Currency"))
    if is_a(unit, "IfcDerivedUnit"):
        parts = [(unit_name(get(part, "Unit")), get(part, "Exponent")) for part in get_list(unit, "Elements")]
        return " ".join(name if power == 1 else f"{name}^{power}" for name, power in parts)
    *words, base = text(unit, "Name").lower().replace("_", " ").replace("metre", "meter").split() or [""]
    prefix = text(unit, "Prefix").lower()
    if base in (*_PLURALS, *_PLURALS.values()):
        return "".join([*words, prefix, _PLURALS.get(base, base)])
    return " ".join([*words, prefix + base])


def project_units(model: IfcModel) -> dict[str, str]:
    """Return the names of the project's units, keyed by unit type, such as LENGTHUNIT."""
    return unit_names_by_type(_assigned(model))


def unit_names_by_type(units: Sequence[Entity]) -> dict[str, str]:
    return {_type_of(unit): unit_name(unit) for unit in reversed(units)}


def _assigned(model: IfcModel) -> list[Entity]:
    assigned = [get(project, "UnitsInContext") for project in model.all("IfcProject")] + model.all("IfcUnitAssignment")
    return get_list(next(filter(None, assigned), None), "Units")


def _type_of(unit: Entity) -> str:
    return "MONETARYUNIT" if is_a(unit, "IfcMonetaryUnit") else text(unit, "UnitType")


def length_unit(model: IfcModel) -> Entity:
    return next((unit for unit in _assigned(model) if _type_of(unit) == "LENGTHUNIT"), None)


def metres_per_unit(unit: Entity, depth: int = 0) -> float:
    """Return the unit's size in metres. Its conversion factor is preferred, because its name may mislead."""
    measure = get(unit, "ConversionFactor")
    size = getattr(get(measure, "ValueComponent"), "wrappedValue", None)
    if isinstance(size, float) and size > 0 and depth < 5:
        return float(f"{size * metres_per_unit(get(measure, 'UnitComponent'), depth + 1):.15g}")
    return factor_between(unit_name(unit), "meters") or 1.0


def keep_first_length_unit(model: IfcModel) -> bool:
    """Keep only the first of several different length units, and return whether there were several.

    Otherwise the geometry kernel would use the last unit while we use the first.
    """
    differed = False
    for assignment in model.all("IfcUnitAssignment"):
        lengths = [unit for unit in get_list(assignment, "Units") if _type_of(unit) == "LENGTHUNIT"]
        if len(set(map(unit_name, lengths))) > 1:
            assignment.Units = [unit for unit in get_list(assignment, "Units") if unit not in lengths[1:]]
            differed = True
    return differed


def unit_type(measure: str) -> str:
    """Return a measure's unit type: LENGTHUNIT for `IfcPositiveLengthMeasure` or `IfcQuantityLength`."""
    name = measure.removeprefix("Ifc").removeprefix("Quantity").removeprefix("Positive").removeprefix("NonNegative")
    return {"Weight": "MASS"}.get(name, name.removesuffix("Measure").upper()) + "UNIT"
