"""Find which assets moved in a model's revision, and which only got a new GUID."""

import math

from handover.exchange.core.dataset import Record
from handover.exchange.core.shapes import distance_between, parse_shape
from handover.exchange.merging.merge import Changes, Update
from handover.exchange.tables.values import fold_name

# Metres.
_MOVED, _NEAR = 0.05, 1.0


def has_moved(update: Update) -> bool:
    distance = distance_between(update.before.text("geo_shape"), update.after.text("geo_shape")) or 0
    has_left = "spaces" in update.fields and bool(update.before.many("spaces"))
    return update.before.kind == "component" and (has_left or distance > _MOVED)


def likely_matches(changes: Changes) -> list[tuple[Record, Record, str]]:
    """Return (vanished asset, new asset, reason) for assets that may be the same. The likeliest are paired first."""
    gone = [record for record in changes.vanished if record.kind == "component"]
    new = [record for record in changes.created if record.kind == "component" and record.text("ext_identifier")]
    places = {record: shape.centre for record in gone + new if (shape := parse_shape(record.text("geo_shape")))}
    types = {record: fold_name(kind.name) for record in gone + new if (kind := record.one("product_type"))}
    classes: dict[str, list[Record]] = {}
    for record in new:
        classes.setdefault(record.text("ext_object"), []).append(record)
    ranked = []
    for before in gone:
        for after in classes.get(before.text("ext_object"), []):
            distance = math.dist(places[before], places[after]) if before in places and after in places else math.inf
            is_same_type = before in types and types[before] == types.get(after)
            if distance <= _NEAR or (is_same_type and set(before.many("spaces")) & set(after.many("spaces"))):
                where = f"{distance:.2f} m apart" if distance <= _NEAR else "in the same room"
                why = f"The same {'type' if is_same_type else 'class'}, {where}"
                ranked.append(((distance > _NEAR, not is_same_type, distance), before, after, why))
    pairs, taken = [], set[Record]()
    for _, before, after, why in sorted(ranked, key=lambda row: row[0]):
        if taken.isdisjoint([before, after]):
            taken |= {before, after}
            pairs.append((before, after, why))
    return pairs
