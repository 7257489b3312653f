"""Find an asset's room from its shape, among the spaces of all the project's models."""

import math
from collections.abc import Collection, Iterable
from itertools import pairwise

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.shapes import PLACEMENT_FIELDS, Shape, parse_shape
from handover.exchange.merging.merge import Changes, Update
from handover.exchange.tables.values import fold_name
from portal.lazy import shapely

# In metres. An asset may be up to REACH inside a wall and up to VOID above a room's ceiling. A room that is taller than
# STOREY spans several storeys.
REACH, VOID, STOREY = 0.6, 2.0, 3.0
BY_GEOMETRY = "geometry"


class RoomIndex:
    """A spatial index of room outlines. `redrawn` maps a space to its updated copy, whose shape is used instead."""

    def __init__(self, spaces: Iterable[Record], redrawn: dict[Record, Record] | None = None) -> None:
        texts = {space: (redrawn or {}).get(space, space).text("geo_shape") for space in spaces}
        self.shapes = {space: shape for space, text in texts.items() if (shape := parse_shape(text))}
        self.spaces = list(self.shapes)
        self.tree = shapely.STRtree([shape.outline for shape in self.shapes.values()])

    def nearest_room(self, shape: Shape, among: Collection[Record] = ()) -> list[Record]:
        """Return a list of the nearest room, or an empty list if no room is within reach of the shape."""
        x, y, z = shape.centre
        costs = []
        for number in sorted(self.tree.query(shape.outline, predicate="dwithin", distance=REACH)):
            room = self.shapes[space := self.spaces[number]]
            if (among and space not in among) or shape.bottom - room.top > VOID or room.bottom - shape.top > REACH:
                continue
            # An asset in a ceiling belongs to the room below, not the room above.
            height = max((z - room.top) * REACH / VOID, room.bottom - z, 0)
            distance = math.hypot(room.outline.distance(shapely.Point(x, y)), height)
            # A stairwell's outline overlaps rooms upstairs, so prefer a room that the asset touches on its own level.
            is_touched = not height and room.outline.dwithin(shape.outline, 0.005)
            is_level = is_touched and z - room.bottom < STOREY
            # Where spaces overlap, the smaller one is more specific.
            costs.append((not is_level, round(distance, 3), room.outline.area * (room.top - room.bottom), number))
        return [self.spaces[min(costs)[-1]]] if costs else []

    def rooms_beside_door(self, shape: Shape, among: Collection[Record] = ()) -> list[Record]:
        """Return the room on each side of a door."""
        corners = shapely.get_coordinates(shape.outline)[:3]
        if len(corners) < 2:
            return []
        start, end = max(pairwise(corners), key=lambda side: math.dist(*side))
        (x, y, z), width = shape.centre, math.dist(start, end) or 1
        across, found = ((start[1] - end[1]) / width, (end[0] - start[0]) / width), []
        for side in (1, -1):
            # Step away from the door leaf until the point is inside a room.
            for step in range(1, 8):
                point = shapely.Point(x + across[0] * side * step / 10, y + across[1] * side * step / 10)
                spaces = [self.spaces[number] for number in sorted(self.tree.query(point, predicate="within"))]
                spaces = [s for s in spaces if self.shapes[s].bottom <= z <= self.shapes[s].top and s in (among or [s])]
                if spaces:
                    found.append(min(spaces, key=lambda space: self.shapes[space].outline.area))
                    break
        return list(dict.fromkeys(found))

    def place(self, asset: Record) -> None:
        """Set an asset's rooms from its shape, where the model states too few or too many."""
        stated, how, shape = asset.many("spaces"), asset.text("geo_placed_by"), parse_shape(asset.text("geo_shape"))
        is_door, spaces = asset.text("ext_object").startswith("IfcDoor"), stated
        if shape and len(stated) > 2:
            spaces = (
                (self.rooms_beside_door(shape, stated) if is_door else []) or self.nearest_room(shape, stated) or stated
            )
        elif shape and len(stated) < 1 + is_door:
            sides = self.rooms_beside_door(shape) if is_door else []
            spaces = sides if sides and set(stated) <= set(sides) else stated or self.nearest_room(shape)
        if set(spaces) != set(stated):
            asset.values |= {"spaces": spaces, "geo_placed_by": " and ".join(filter(None, [how, BY_GEOMETRY]))}


def place_incoming_assets(incoming: Dataset, existing: Dataset) -> None:
    """Find rooms for the file's assets among its own spaces and the project's."""
    own = {fold_name(space.name) for space in incoming["space"] if space.text("geo_shape")}
    others = [space for space in existing["space"] if not space.withdrawn and fold_name(space.name) not in own]
    facilities = {space.one("facility") for space in others}
    # Buildings that came in separate files may share their coordinates.
    rooms = RoomIndex(incoming["space"] + ([] if incoming.has_facilities and len(facilities) > 1 else others))
    for asset in incoming["component"]:
        rooms.place(asset)
        if not asset.many("spaces"):
            incoming.add_finding(
                "warning", "not-placed", f"No room was found for “{asset.name}”. It keeps its floor.", asset
            )


def place_existing_assets(existing: Dataset, changes: Changes) -> None:
    """Find rooms for assets from earlier imports, when this import adds or redraws spaces."""
    new = [record for record in changes.created if record.kind == "space"]
    redrawn = {u.before: u.after for u in changes.updates if u.before.kind == "space" and "geo_shape" in u.fields}
    if not (new or redrawn):
        return
    rooms = RoomIndex(new + [space for space in existing["space"] if not space.withdrawn], redrawn)
    done = {*changes.matches.values(), *(update.before for update in changes.updates)}
    for asset in existing["component"]:
        may_place = asset.text("geo_placed_by") == BY_GEOMETRY or not (asset.many("spaces") or "spaces" in asset.raw)
        if may_place and not asset.withdrawn and asset not in done:
            after = (update := Update.of(asset)).after
            after.values = {name: value for name, value in after.values.items() if name not in PLACEMENT_FIELDS}
            rooms.place(after)
            if set(after.many("spaces")) != set(asset.many("spaces")):
                update.fields += PLACEMENT_FIELDS
                changes.updates.append(update)
