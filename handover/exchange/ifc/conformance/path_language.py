"""The small language in which the tests in `requirements.tsv` are written.

A test is a list of alternatives separated by ` | `. Each alternative is a list of conditions separated by ` & `. A
condition is a path of steps separated by dots, and is true if the path leads to any value. A path may end in
`~pattern`, which requires a matching value, or in a count of values such as `=1` or `<2`. A step is an IFC class (which
filters), an attribute, or one of the lower-case steps defined below.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from types import SimpleNamespace
from typing import Any

from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.georeference import read_map_values, true_north_of
from handover.exchange.ifc.reading.properties import values_of
from handover.exchange.ifc.units import project_units
from handover.exchange.site.georeference import Georeference
from handover.exchange.tables.values import known_text

_CONDITION = re.compile(r"((?:\w+(?:\[.*?\])?\.?)+)(?:([~=<])(.+))?")
_STEP = re.compile(r"(\w+)(?:\[(.*?)\](?=\.|$))?")


@cache
def _parsed(condition: str) -> tuple[list[tuple[str, str]], str, str]:
    if not (found := _CONDITION.fullmatch(condition)):
        raise ValueError(f"Not a condition: {condition}")
    return _STEP.findall(found[1]), found[2], found[3]


class PathEvaluator:
    def __init__(self, model: IfcModel, georeference: Georeference | None) -> None:
        self.model = model
        header = model.file.header
        names = ("author", "organization", "originating_system", "time_stamp")
        stated = SimpleNamespace(description=model.view, **{n: get(get(header, "file_name"), n) for n in names})
        units, conversion = project_units(model), SimpleNamespace(**read_map_values(model))
        guids: defaultdict[str, list[Entity]] = defaultdict(list)
        for entity in model.all("IfcRoot"):
            guids[get(entity, "GlobalId")].append(entity)
        self.related = {
            "parent": model.parents,
            "child": model.index("IfcRelAggregates IfcRelNests", "RelatingObject", "RelatedObjects"),
            "container": model.containers,
            "content": model.index("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"),
            "referrer": model.referrers,
            "bounded": model.bounded,
            "type": model.types,
            "member": model.index("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects"),
        }
        self.steps: dict[str, Callable[[Any, str], list[Any]]] = {
            "header": lambda entity, argument: [stated],
            "schema": lambda entity, argument: [model.file.schema],
            "all": lambda entity, argument: model.all(argument),
            "unit": lambda entity, argument: [units.get(argument)],
            "map": lambda entity, argument: [conversion],
            "north": lambda entity, argument: true_north_of(model),
            "georeference": lambda entity, argument: (
                [georeference] if georeference and georeference.has_map_conversion else []
            ),
            "twins": lambda entity, argument: guids[get(entity, "GlobalId")],
            "agreeing": self.agreeing,
            "place": self.place,
            "code": lambda entity, argument: self.own_and_type_entries(model.codes, entity),
            "material": self.material,
            "property": self.property,
            "quantity": self.quantity,
        }

    def own_and_type_entries(self, index: dict[int, list[Entity]], entity: Entity) -> list[Entity]:
        return [found for holder in (entity, *self.model.types[entity.id()]) for found in index[holder.id()]]

    def agreeing(self, entity: Entity, names: str) -> list[Entity]:
        """Return the entity if all of these attributes have the same value."""
        return [entity] if len({text(entity, name) for name in names.split("/")}) == 1 else []

    def place(self, entity: Entity, argument: str) -> list[Entity]:
        """Return the entity's spatial container, or the container of the assembly that it is part of."""
        return [holder for holder in self.model.ancestors(entity) if not is_a(holder, "IfcElement")][:1]

    def material(self, entity: Entity, argument: str) -> list[Entity]:
        return [
            part
            for root in self.own_and_type_entries(self.model.materials, entity)
            for part in self.model.file.traverse(root)
        ]

    def members(self, entity: Entity, kind: str, pattern: str) -> list[Any]:
        holders = (entity, *self.model.types[entity.id()])
        groups = [group for one in holders for group in self.model.property_sets_of(one)]
        members = [(text(group, "Name"), one) for group in groups for one in get_list(group, kind)]
        found = [one for name, one in members if re.fullmatch(pattern, f"{name}/{text(one, 'Name')}")]
        return [getattr(value, "wrappedValue", value) for one in found for value in values_of(one)]

    def property(self, entity: Entity, argument: str) -> list[Any]:
        """Return the values of the entity's and its type's properties that match a `Set/Name` pattern."""
        return self.members(entity, "HasProperties", argument)

    def quantity(self, entity: Entity, argument: str) -> list[Any]:
        return self.members(entity, "Quantities", f".*/{argument}")

    def follow(self, start: Entity, steps: list[tuple[str, str]]) -> list[Any]:
        found = [start]
        for name, argument in steps:
            if name.startswith("Ifc"):
                found = [one for one in found if is_a(one, name)]
            elif name in self.related:
                found = [other for one in found for other in self.related[name][one.id()]]
            elif name in self.steps:
                found = [other for one in found for other in self.steps[name](one, argument)]
            else:
                found = [other for one in found for other in get_list(one, name)]
        return [
            one
            for one in found
            if one is not None and (not isinstance(one, str) or known_text(one) not in ("", "NOTDEFINED"))
        ]

    def meets_condition(self, entity: Entity, condition: str) -> bool:
        steps, sign, wanted = _parsed(condition)
        found = self.follow(entity, steps)
        if sign == "~":
            return any(re.search(wanted, str(one).strip()) for one in found)
        if sign == "=":
            return len(found) == int(wanted)
        return len(found) < int(wanted) if sign == "<" else bool(found)

    def passes_test(self, entity: Entity, test: str) -> bool:
        return any(
            all(self.meets_condition(entity, one) for one in option.split(" & ")) for option in test.split(" | ")
        )

    def counted_entities(self, test: str) -> list[Entity]:
        """Return the entities that a test of the whole file counts."""
        steps, _, _ = _parsed(test.split(" ")[0])
        return self.follow(None, steps) if steps[0][0] == "all" else []
