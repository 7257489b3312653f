"""Cut the links that make something a part of itself. IfcOpenShell would follow such a cycle for ever."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from handover.exchange.core.dataset import Finding
from handover.exchange.ifc.model import Entity, describe_entity, get_list

# Each relationship's class, its attribute for the parts, and its attribute for the whole.
_RELATIONSHIPS = (
    ("IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure"),
    ("IfcRelAggregates", "RelatedObjects", "RelatingObject"),
    ("IfcRelNests", "RelatedObjects", "RelatingObject"),
    ("IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement"),
    ("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement"),
    ("IfcRelAdheresToElement", "RelatedSurfaceFeatures", "RelatingElement"),
)
# Classes with an attribute that can lead back to themselves.
_CHAINS = (
    ("IfcLocalPlacement", "PlacementRelTo"),
    ("IfcClassificationReference", "ReferencedSource"),
    ("IfcComplexProperty", "HasProperties"),
    ("IfcPhysicalComplexQuantity", "HasQuantities"),
    ("IfcBooleanResult", "FirstOperand"),
    ("IfcBooleanResult", "SecondOperand"),
    ("IfcShapeRepresentation", "Items"),
    ("IfcMappedItem", "MappingSource"),
    ("IfcRepresentationMap", "MappedRepresentation"),
    ("IfcCompositeCurve", "Segments"),
    ("IfcCompositeCurveSegment", "ParentCurve"),
    ("IfcTrimmedCurve", "BasisCurve"),
    ("IfcCompositeProfileDef", "Profiles"),
    ("IfcDerivedProfileDef", "ParentProfile"),
)
_MAX_NAMED = 5


class _Link(NamedTuple):
    source: int
    target: int
    holder: int
    attribute: str
    listed: int
    """The link is cut by taking this entity out of the holder's attribute."""


def _cut_cycles(file: Any) -> list[Finding]:
    if not (closing := list(_closing_links(_links(file)))):
        return []
    names = list(dict.fromkeys(describe_entity(file.by_id(link.source)) for link in closing))
    emptied = {link.holder for link in closing if _cut(file, link)}
    for number in emptied:
        file.remove(file.by_id(number))
    listed = ", ".join(names[:_MAX_NAMED]) + (f" and {len(names) - _MAX_NAMED:,} more" if names[_MAX_NAMED:] else "")
    message = (
        f"These are part of themselves, or refer to themselves: {listed}. The links that close each loop were ignored."
    )
    return [Finding("warning", "model-mended", message)]


def _entities(file: Any, name: str) -> list[Entity]:
    with suppress(RuntimeError):
        return file.by_type(name)
    return []


def _ids(entity: Entity, attribute: str) -> list[int]:
    return [each.id() for each in get_list(entity, attribute) if hasattr(each, "is_a")]


def _links(file: Any) -> dict[int, list[_Link]]:
    links: dict[int, list[_Link]] = defaultdict(list)
    for name, parts, whole in _RELATIONSHIPS:
        for relation in _entities(file, name):
            for target in _ids(relation, whole):
                for part in _ids(relation, parts):
                    links[part].append(_Link(part, target, relation.id(), parts, part))
    for name, attribute in _CHAINS:
        for entity in _entities(file, name):
            number = entity.id()
            links[number] += [_Link(number, target, number, attribute, target) for target in _ids(entity, attribute)]
    return links


def _closing_links(links: dict[int, list[_Link]]) -> Iterator[_Link]:
    """Search depth first, without recursion, and yield each link that leads back into the path being followed."""
    seen: set[int] = set()
    for start in links:
        path = {} if start in seen else {start: iter(links[start])}
        seen.add(start)
        while path:
            if (link := next(next(reversed(path.values())), None)) is None:
                path.popitem()
            elif link.target in path:
                yield link
            elif link.target not in seen:
                seen.add(link.target)
                path[link.target] = iter(links.get(link.target, ()))


def _cut(file: Any, link: _Link) -> bool:
    """Return whether the holder is a relationship that has no parts left, and so must be removed."""
    holder = file.by_id(link.holder)
    left = [file.by_id(number) for number in _ids(holder, link.attribute) if number != link.listed]
    if not left and holder.is_a("IfcRelationship"):
        return True
    setattr(holder, link.attribute, left if isinstance(getattr(holder, link.attribute), tuple) else None)
    return False
