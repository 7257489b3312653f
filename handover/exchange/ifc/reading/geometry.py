"""Reduce each element's body to a plan outline and its bottom and top heights, in metres."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Final

import ifcopenshell.geom
import ifcopenshell.util.placement
import numpy as np
import shapely

from handover.exchange.core.shapes import Shape
from handover.exchange.ifc.model import Entity, get, is_a


def build_shapes(file: Any, entities: list[Entity], metres: float) -> dict[int, Shape]:
    """Return each entity's shape, by entity id. `metres` is the size of the model's length unit.

    An element whose body cannot be built becomes a point, if it has a placement.
    """
    shapes: dict[int, Shape] = {}
    for built in _build_bodies(file, [entity for entity in entities if get(entity, "Representation")]):
        if shape := _reduce_to_shape(file.by_id(built.id), built):
            shapes.setdefault(built.id, shape)
    for entity in entities:
        if entity.id() not in shapes and not is_a(entity, "IfcSpace") and (shape := _placement_point(entity, metres)):
            shapes[entity.id()] = shape
    return shapes


def _build_bodies(file: Any, entities: list[Entity]) -> Iterator[Any]:
    """Yield the bodies in their local coordinates, so that a body that many elements share is built only once."""
    if not entities:
        return
    settings, waiting = ifcopenshell.geom.settings(), {entity.id(): entity for entity in entities}
    settings.set("disable-opening-subtractions", True)
    settings.set("mesher-linear-deflection", 0.02)
    built: Any
    kernel: Final = "hybrid-cgal-simple-opencascade"
    with suppress(RuntimeError):
        for built in ifcopenshell.geom.iterator(settings, file, 1, include=entities, geometry_library=kernel):
            waiting.pop(built.id, None)
            yield built
    # The iterator is ten times faster, but one faulty element stops it. Build the remaining elements one by one.
    for entity in waiting.values():
        with suppress(RuntimeError, ValueError):
            yield ifcopenshell.geom.create_shape(settings, entity)


def _reduce_to_shape(entity: Entity, built: Any) -> Shape | None:
    matrix = np.array(built.transformation.matrix).reshape(4, 4)
    points = np.array(built.geometry.verts).reshape(-1, 3) @ matrix[:3, :3] + matrix[3, :3]
    if not len(points) or not np.isfinite(points).all():
        return None
    if is_a(entity, "IfcSpace"):
        triangles = shapely.polygons(points[np.array(built.geometry.faces, dtype=int).reshape(-1, 3)][:, :, :2])
        outline = shapely.union_all(triangles[shapely.area(triangles) > 1e-6], grid_size=0.001).simplify(0.001)
    else:
        outline = shapely.oriented_envelope(shapely.multipoints(points[:, :2]).convex_hull)
    return None if outline.is_empty else Shape(outline, float(points[:, 2].min()), float(points[:, 2].max()))


def _placement_point(entity: Entity, metres: float) -> Shape | None:
    """Return the entity's placement as a point. One at the origin is ignored: it means that the exporter had none."""
    x, y, z = object_matrix(entity)[:3, 3] * metres
    return Shape(shapely.Point(x, y), float(z), float(z)) if x or y else None


def object_matrix(entity: Entity) -> Any:
    return placement_matrix(get(entity, "ObjectPlacement"))


def placement_matrix(placement: Entity) -> Any:
    """Return the placement's matrix, in the model's unit. An unreadable placement gives the identity matrix."""
    tools = ifcopenshell.util.placement
    with suppress(AttributeError, TypeError, ValueError, RecursionError, IndexError):
        matrix = (tools.get_axis2placement if is_a(placement, "IfcPlacement") else tools.get_local_placement)(placement)
        if np.isfinite(matrix).all() and np.linalg.det(matrix):
            return matrix
    return np.eye(4)
