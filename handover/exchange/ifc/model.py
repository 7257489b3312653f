"""Lenient access to an open model, because a real file may omit anything that its schema requires."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

from handover.exchange.tables.values import known_text

Entity: TypeAlias = Any


def get(entity: Entity, *names: str) -> Any:
    """Return the first of these attributes that is set. Some attributes have different names in different schemas."""
    for name in names if entity is not None else ():
        try:
            # Comparing an entity with anything is slow.
            if (value := getattr(entity, name)) is not None and (not isinstance(value, str | tuple) or value):
                return value
        except (AttributeError, IndexError, RuntimeError):
            continue
    return None


def text(entity: Entity, *names: str) -> str:
    """Return the first of these attributes that holds real text, not a placeholder such as NOTDEFINED."""
    values = (known_text(value) for name in names if isinstance(value := get(entity, name), str))
    return next((value for value in values if value not in ("", "NOTDEFINED", "USERDEFINED")), "")


def get_list(entity: Entity, *names: str) -> list[Any]:
    """Return the first of these attributes that is set, always as a list."""
    value = get(entity, *names)
    return [item for item in (value if isinstance(value, tuple) else [value]) if item is not None]


def is_a(entity: Entity, *classes: str) -> bool:
    return hasattr(entity, "is_a") and any(entity.is_a(name) for name in classes)


def describe_entity(entity: Entity) -> str:
    name = text(entity, "Name")[:100]
    return " ".join(filter(None, [f"#{entity.id()}", entity.is_a(), name and f"“{name}”", text(entity, "GlobalId")]))


class IfcModel:
    """An open IFC file, with its common relationships indexed by entity id."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.view = " ".join(map(str, get_list(get(file.header, "file_description"), "description")))
        self.is_cobie_view = file.schema != "IFC2X3" and bool(re.search(r"(?i)cobie|bid\W?issue", self.view))
        self.parents = self.index("IfcRelAggregates IfcRelNests", "RelatedObjects", "RelatingObject")
        self.containers = self.index("IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure")
        self.referrers = self.index("IfcRelReferencedInSpatialStructure", "RelatedElements", "RelatingStructure")
        self.bounded = self.index("IfcRelSpaceBoundary", "RelatedBuildingElement", "RelatingSpace")
        self.types = self.index("IfcRelDefinesByType", "RelatedObjects", "RelatingType")
        self.sets = self.index("IfcRelDefinesByProperties", "RelatedObjects", "RelatingPropertyDefinition")
        self.codes = self.index("IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification")
        self.materials = self.index("IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial")
        self.openings = self.index("IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement")

    def all(self, classes: str) -> list[Entity]:
        """Return the entities of these space-separated classes in file order, skipping classes not in the schema."""
        found: dict[int, Entity] = {}
        for name in classes.split():
            try:
                found |= {entity.id(): entity for entity in self.file.by_type(name)}
            except RuntimeError:
                continue
        return [found[number] for number in sorted(found)]

    def first(self, classes: str) -> Entity:
        return next(iter(self.all(classes)), None)

    def index(self, classes: str, key: str, value: str) -> defaultdict[int, list[Entity]]:
        """Map the id of each entity in a relationship's `key` attribute to the entities in its `value` attribute."""
        related: defaultdict[int, list[Entity]] = defaultdict(list)
        for relation in self.all(classes):
            others = get_list(relation, value)
            if others and is_a(others[0], "IfcPropertySetDefinitionSet"):
                others = list(others[0].wrappedValue)
            for entity in get_list(relation, key):
                related[entity.id()] += others
        return related

    def ancestors(self, entity: Entity) -> Iterator[Entity]:
        """Yield the entity's containers and parents, and theirs in turn, nearest first."""
        waiting, seen = [entity], {entity.id()}
        for current in waiting:
            for holder in self.containers[current.id()] + self.parents[current.id()]:
                if holder.id() not in seen:
                    seen.add(holder.id())
                    waiting.append(holder)
                    yield holder

    def property_sets_of(self, entity: Entity) -> list[Entity]:
        """Return the entity's property and quantity sets. A type holds them; an occurrence has them by relationship."""
        return get_list(entity, "HasPropertySets") + self.sets[entity.id()]

    def material_of(self, entity: Entity) -> str:
        found = [part for root in self.materials[entity.id()] for part in self.file.traverse(root)]
        names = (text(part, "Name") for part in found if is_a(part, "IfcMaterial"))
        return ", ".join(dict.fromkeys(filter(None, names)))
