"""Labelled facts about a facility, a room or a type, for the report and the offline site."""

from collections import Counter
from typing import Any

from handover.exchange.dataset import Dataset, Record
from handover.exchange.drawing import plan_of
from handover.exchange.groups import by_name, rooms_by_floor
from handover.exchange.shapes import Shape, shape_in
from handover.exchange.site.georeference import georeference_of, position_text
from handover.exchange.tables.values import cell_text, squeeze
from handover.exchange.units import factor_between
from handover.exchange.wording import duration_text
from handover.reports.listings import address
from handover.reports.tables import company, said
from portal.lazy import shapely

_SYMBOLS = {"millimeters": "mm", "centimeters": "cm", "meters": "m", "feet": "ft", "inches": "in"}
_SYMBOLS |= {f"square{name}": f"{symbol}²" for name, symbol in _SYMBOLS.items()}


def known(facts: dict[str, str]) -> dict[str, str]:
    return {label: text for label, text in facts.items() if text}


def unit_of(part: Dataset, field: str) -> str:
    unit = part["facility"][0].text(field) if part["facility"] else ""
    return _SYMBOLS.get(squeeze(unit).replace("metre", "meter"), unit)


def rounded(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def measure(record: Record, name: str, unit: str) -> str:
    value = record.values.get(name)
    return f"{rounded(value)} {unit}".strip() if isinstance(value, float) else said(record, name)


def of_facility(part: Dataset) -> dict[str, dict[str, str]]:
    """Return the facility's facts, grouped under headings."""
    facility = part["facility"][0]
    site = part.parts("site").get(facility) or Record("site")
    labels = {"floor": "Floors", "space": "Rooms", "system": "Systems", "producttype": "Types", "component": "Assets"}
    building = {
        "Name": facility.name,
        "Description": facility.text("description"),
        "Category": facility.text("category"),
    }
    building |= {
        "Project": facility.text("project_name"),
        "Phase": facility.text("phase"),
        "Accepted on": said(facility, "accepted_on"),
    }
    building |= {label: f"{len(part[kind]):,}" for kind, label in labels.items()}
    place = {
        "Site": site.text("name"),
        "Description": site.text("description"),
        "Address": address(site),
        "Land title": site.text("land_title"),
    }
    if found := georeference_of(site):
        place["Position"] = position_text(found.position)
        if found.stated and not found.has_map:
            place["Position"] += " (as the model states it)"
        if found.has_map:
            place["Reference system"] = str(found.known_system or found.system)
            place["Origin"] = f"{rounded(found.eastings or 0)} E, {rounded(found.northings or 0)} N"
            place["Elevation"] = f"{rounded(found.origin_height)} m {found.vertical_datum}".strip()
            place["Y axis"] = f"{rounded(found.bearing)}° clockwise from true north"
    return {
        "The facility": known(building | {"Areas are measured": facility.text("area_measurement")}),
        "Location": known(place),
    }


def of_room(space: Record, part: Dataset, zones: list[Record]) -> dict[str, str]:
    length, area = unit_of(part, "linear_units"), unit_of(part, "area_units")
    facts = {"Floor": said(space, "floor"), "Function": space.text("category"), "Room tag": space.text("room_tag")}
    facts |= {"Net area": measure(space, "net_area", area), "Gross area": measure(space, "gross_area", area)}
    return known(
        facts | {"Usable height": measure(space, "usable_height", length), "Zones": ", ".join(z.name for z in zones)}
    )


def of_type(kind: Record, part: Dataset) -> dict[str, str]:
    sizes = [size for side in ("length", "width", "height") if (size := kind.number(f"nominal_{side}"))]
    life = kind.number("expected_life")
    facts = {
        "Description": kind.text("description"),
        "Category": kind.text("category"),
        "Manufacturer": company(kind, "manufacturer"),
    }
    facts |= {
        "Model": kind.text("model_number"),
        "Size": f"{' × '.join(map(rounded, sizes))} {unit_of(part, 'linear_units')}" if sizes else "",
    }
    facts["Expected life"] = "" if life is None else duration_text(life, kind.text("life_unit"))
    return known(facts | {name.capitalize(): kind.text(name) for name in ("colour", "finish", "material", "features")})


def attributes(records: list[Record]) -> list[tuple[str, str]]:
    def value(each: Record) -> str:
        unit = each.text("unit")
        return " ".join(filter(None, [_round_long_decimal(each.text("value")), _SYMBOLS.get(squeeze(unit), unit)]))

    return [(each.name, value(each)) for each in by_name(records) if each.text("value")]


def _round_long_decimal(text: str) -> str:
    """Round a number to six significant digits, because a model's numbers have more digits than are meaningful."""
    whole, point, decimals = text.partition(".")
    is_long = point and whole.lstrip("-").isdecimal() and decimals.isdecimal() and len(decimals) > 6 and text.isascii()
    return cell_text(float(f"{float(text):.6g}")) if is_long else text


def counted_by_type(assets: list[Record]) -> list[tuple[str, int]]:
    def type_label(product_type: Record | None) -> str:
        """The type's name, with its description where that adds something. A name is often only a code."""
        if not product_type:
            return "No type"
        name, about = squeeze(product_type.name), squeeze(product_type.text("description"))
        return (
            product_type.name
            if name in about or about in name
            else f"{product_type.name}, {product_type.text('description')[:60]}"
        )

    return sorted(
        (type_label(product_type), n)
        for product_type, n in Counter(asset.one("product_type") for asset in assets).items()
    )


def plans_of_floors(part: Dataset) -> dict[Record, dict[str, Any]]:
    """Draw each floor's plan. A room with no outline from a model is drawn as the box in its Coordinate rows."""
    corners, assets = part.grouped("coordinate", "subject"), part.grouped("component", "spaces")
    metres = factor_between(unit_of(part, "linear_units"), "meters") or 1

    def outline(room: Record) -> Shape | None:
        points = [
            [each.values.get(axis) for axis in "xy"]
            for each in corners[room]
            if each.text("category").lower().startswith("box")
        ]
        box = shapely.MultiPoint(
            [(x * metres, y * metres) for x, y in points if isinstance(x, float) and isinstance(y, float)]
        ).envelope
        return shape_in(room.text("geo_shape")) or (Shape(box, 0, 0) if box.area else None)

    plans = {}
    for floor, rooms in rooms_by_floor(part).items():
        if floor and (drawn := [(room, room.name, shape) for room in rooms if (shape := outline(room))]):
            floor_assets = dict.fromkeys(asset for room in rooms for asset in assets[room])
            plans[floor] = plan_of(
                drawn, [(a, shape) for a in floor_assets if (shape := shape_in(a.text("geo_shape")))]
            )
    return plans
