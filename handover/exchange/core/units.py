"""Convert a file's lengths and areas into the units of the facility that it is imported into."""

import re

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.tables.values import alphanumeric_key

_METRES = {
    "millimeter": 0.001,
    "mm": 0.001,
    "centimeter": 0.01,
    "cm": 0.01,
    "meter": 1.0,
    "m": 1.0,
    "kilometer": 1000.0,
    "inch": 0.0254,
    "inche": 0.0254,
    "in": 0.0254,
    "ft": 0.3048,
    "feet": 0.3048,
    "foot": 0.3048,
    # Revit names a unit after its display format. The stored number is in the first unit of the name.
    "feetandfractionalinche": 0.3048,
    "feetandinche": 0.3048,
    "fractionalinche": 0.0254,
    "metersandcentimeter": 1.0,
    "yard": 0.9144,
    "decimeter": 0.1,
    "mile": 1609.344,
    "ussurveyfoot": 1200 / 3937,
    "ussurveyfeet": 1200 / 3937,
}
_AREAS = {"sf": 0.3048**2, "hectare": 10_000.0, "acre": 43_560 * 0.3048**2}
MEASURES: dict[str, dict[str, tuple[str, ...]]] = {
    "linear_units": {
        "floor": ("elevation", "height"),
        "space": ("usable_height",),
        "producttype": ("nominal_length", "nominal_width", "nominal_height"),
        "coordinate": ("x", "y", "z"),
    },
    "area_units": {"space": ("gross_area", "net_area")},
}


def _size(unit: str) -> float | None:
    name = alphanumeric_key(unit).replace("metre", "meter").removeprefix("decimal").removesuffix("s")
    name = re.sub(r"^sq(?!uare)|^(?=.*[2²]$)", "square", name).rstrip("2²")
    if name in _AREAS:
        return _AREAS[name]
    power = 2 if name.startswith("square") else 3 if name.startswith("cubic") else 1
    metres = _METRES.get(name.removeprefix("square").removeprefix("cubic"))
    return metres and metres**power


def factor_between(given: str, wanted: str) -> float | None:
    given_size, wanted_size = _size(given), _size(wanted)
    return given_size / wanted_size if given_size and wanted_size else None


def scaled(number: float, factor: float) -> float:
    """Multiply, and round away the floating-point noise in the last digits."""
    return float(f"{number * factor:.12g}")


def convert_to_common_units(dataset: Dataset) -> None:
    """Convert the records of every other facility, in place, to the units of the first facility."""
    for facility in dataset["facility"][1:]:
        convert_facility(dataset, facility, dataset["facility"][0])


def convert_facility(dataset: Dataset, facility: Record, model: Record) -> None:
    """Rescale one of several facilities to the units of `model`."""
    own = Dataset(outcome=dataset.outcome)
    for record in dataset:
        if facility in (record, record.one("facility")):
            own[record.kind].append(record)
    convert_units(own, model)


def convert_units(incoming: Dataset, facility: Record) -> None:
    """Convert `incoming` in place if the units in its Facility row differ from those of `facility`."""
    for theirs in incoming["facility"][:1]:
        for name, measures in MEASURES.items():
            given, wanted = theirs.text(name), facility.text(name)
            if not (given and wanted) or alphanumeric_key(given) == alphanumeric_key(wanted):
                continue
            theirs.values[name] = wanted
            if (factor := factor_between(given, wanted)) is None:
                message = f"The file is in “{given}” and the facility in “{wanted}”. Sizes could not be converted."
                incoming.add_finding("error", "units-differ", message, theirs)
            elif factor != 1:
                _rescale(incoming, measures, factor)
                incoming.add_finding(
                    "note", "units-converted", f"Sizes were converted from {given} to {wanted}.", theirs
                )


def _rescale(dataset: Dataset, measures: dict[str, tuple[str, ...]], factor: float) -> None:
    for kind, names in measures.items():
        for record in dataset[kind]:
            for name in names:
                if (value := record.number(name)) is not None:
                    record.values[name] = scaled(value, factor)
