"""Labelled facts about a facility, a room or a type, for the report and the offline site."""

from collections import Counter
from typing import Any

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.shapes import Shape, parse_shape
from handover.exchange.core.units import factor_between
from handover.exchange.derived.floor_plan import draw_floor_plan
from handover.exchange.derived.grouping import rooms_by_floor, sorted_by_name
from handover.exchange.merging.change_descriptions import duration_text
from handover.exchange.site.georeference import georeference_of, position_text
from handover.exchange.tables.values import alphanumeric_key, cell_text
from handover.reports.listings import postal_address
from handover.reports.tables import company_name, display_value
from portal.lazy import shapely

_SYMBOLS = {"millimeters": "mm", "centimeters": "cm", "meters": "m", "feet": "ft", "inches": "in"}
_SYMBOLS |= {f"square{name}": f"{symbol}²" for name, symbol in _SYMBOLS.items()}


def without_blanks(facts: dict[str, str]) -> dict[str, str]:
    return {label: text for label, text in facts.items() if text}


def unit_symbol(part: Dataset, field: str) -> str:
    unit = part["facility"][0].text(field) if part["facility"] else ""
    return _SYMBOLS.get(alphanumeric_key(unit).replace("metre", "meter"), unit)


def format_number(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def measurement_text(record: Record, name: str, unit: str) -> str:
    value = record.values.get(name)
    return f"{format_number(value)} {unit}".strip() if isinstance(value, float) else display_value(record, name)


def facility_facts(part: Dataset) -> dict[str, dict[str, str]]:
    """Return the facility's facts, grouped under headings."""
    facility = part["facility"][0]
    site = part.by_owner("site").get(facility) or Record("site")
    labels = {"floor": "Floors", "space": "Rooms", "system": "Systems", "producttype": "Types", "component": "Assets"}
    building = {
        "Name": facility.name,
        "Description": facility.text("description"),
        "Category": facility.text("category"),
    }
    building |= {
        "Project": facility.text("project_name"),
        "Phase": facility.text("phase"),
        "Accepted on": display_value(facility, "accepted_on"),
    }
    building |= {label: f"{len(part[kind]):,}" for kind, label in labels.items()}
    place = {
        "Site": site.text("name"),
        "Description": site.text("description"),
        "Address": postal_address(site),
        "Land title": site.text("land_title"),
    }
    if found := georeference_of(site):
        place["Position"] = position_text(found.position)
        if found.stated_position and not found.has_map_conversion:
            place["Position"] += " (as the model states it)"
        if found.has_map_conversion:
            place["Reference system"] = str(found.known_system or found.system)
            place["Origin"] = f"{format_number(found.eastings or 0)} E, {format_number(found.northings or 0)} N"
            place["Elevation"] = f"{format_number(found.origin_height)} m {found.vertical_datum}".strip()
            place["Y axis"] = f"{format_number(found.bearing)}° clockwise from true north"
    return {
        "The facility": without_blanks(building | {"Areas are measured": facility.text("area_measurement")}),
        "Location": without_blanks(place),
    }


def room_facts(space: Record, part: Dataset, zones: list[Record]) -> dict[str, str]:
    length, area = unit_symbol(part, "linear_units"), unit_symbol(part, "area_units")
    facts = {
        "Floor": display_value(space, "floor"),
        "Function": space.text("category"),
        "Room tag": space.text("room_tag"),
    }
    facts |= {
        "Net area": measurement_text(space, "net_area", area),
        "Gross area": measurement_text(space, "gross_area", area),
    }
    return without_blanks(
        facts
        | {"Usable height": measurement_text(space, "usable_height", length), "Zones": ", ".join(z.name for z in zones)}
    )


def type_facts(kind: Record, part: Dataset) -> dict[str, str]:
    sizes = [size for side in ("length", "width", "height") if (size := kind.number(f"nominal_{side}"))]
    life = kind.number("expected_life")
    facts = {
        "Description": kind.text("description"),
        "Category": kind.text("category"),
        "Manufacturer": company_name(kind, "manufacturer"),
    }
    facts |= {
        "Model": kind.text("model_number"),
        "Size": f"{' × '.join(map(format_number, sizes))} {unit_symbol(part, 'linear_units')}" if sizes else "",
    }
    facts["Expected life"] = "" if life is None else duration_text(life, kind.text("life_unit"))
    return without_blanks(
        facts | {name.capitalize(): kind.text(name) for name in ("colour", "finish", "material", "features")}
    )


def attribute_facts(records: list[Record]) -> list[tuple[str, str]]:
    def value(each: Record) -> str:
        unit = each.text("unit")
        return " ".join(
            filter(None, [_round_long_decimal(each.text("value")), _SYMBOLS.get(alphanumeric_key(unit), unit)])
        )

    return [(each.name, value(each)) for each in sorted_by_name(records) if each.text("value")]


def _round_long_decimal(text: str) -> str:
    """Round a number to six significant digits, because a model's numbers have more digits than are meaningful."""
    whole, point, decimals = text.partition(".")
    is_long = point and whole.lstrip("-").isdecimal() and decimals.isdecimal() and len(decimals) > 6 and text.isascii()
    return cell_text(float(f"{float(text):.6g}")) if is_long else text


def count_by_type(assets: list[Record]) -> list[tuple[str, int]]:
    def type_label(product_type: Record | None) -> str:
        """The type's name, with its description where that adds something. A name is often only a code."""
        if not product_type:
            return "No type"
        name, about = alphanumeric_key(product_type.name), alphanumeric_key(product_type.text("description"))
        return (
            product_type.name
            if name in about or about in name
            else f"{product_type.name}, {product_type.text('description')[:60]}"
        )

    return sorted(
        (type_label(product_type), n)
        for product_type, n in Counter(asset.one("product_type") for asset in assets).items()
    )


def draw_floor_plans(part: Dataset) -> dict[Record, dict[str, Any]]:
    """Draw each floor's plan. A room with no outline from a model is drawn as the box in its Coordinate rows."""
    corners, assets = part.grouped_by("coordinate", "subject"), part.grouped_by("component", "spaces")
    metres = factor_between(unit_symbol(part, "linear_units"), "meters") or 1

    def outline(room: Record) -> Shape | None:
        points = [
            [each.values.get(axis) for axis in "xy"]
            for each in corners[room]
            if each.text("category").lower().startswith("box")
        ]
        box = shapely.MultiPoint(
            [(x * metres, y * metres) for x, y in points if isinstance(x, float) and isinstance(y, float)]
        ).envelope
        return parse_shape(room.text("geo_shape")) or (Shape(box, 0, 0) if box.area else None)

    plans = {}
    for floor, rooms in rooms_by_floor(part).items():
        if floor and (drawn := [(room, room.name, shape) for room in rooms if (shape := outline(room))]):
            floor_assets = dict.fromkeys(asset for room in rooms for asset in assets[room])
            plans[floor] = draw_floor_plan(
                drawn, [(a, shape) for a in floor_assets if (shape := parse_shape(a.text("geo_shape")))]
            )
    return plans
