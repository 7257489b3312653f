"""Small IFC models for the tests."""

import uuid

import ifcopenshell
import ifcopenshell.guid


def guid(seed):
    return ifcopenshell.guid.compress(uuid.uuid5(uuid.NAMESPACE_URL, seed).hex)


class House:
    """One storey. Sizes are given in metres, and written in the model's unit."""

    def __init__(self, schema="IFC4", unit="METRE", rooms=True):
        self.file, self.scale = ifcopenshell.file(schema=schema), 1000 if unit == "MILLI" else 1
        self.context = self.new("GeometricRepresentationContext", None, "Model", 3, 1e-5, self.axes())
        length = self.new("SIUnit", None, "LENGTHUNIT", "MILLI" if unit == "MILLI" else None, "METRE")
        units = unit and self.new("UnitAssignment", [length])
        self.project = self.add("Project", "Works", UnitsInContext=units, RepresentationContexts=[self.context])
        self.building = self.within(self.project, self.add("Building", "House"))
        self.storey = self.within(self.building, self.add("BuildingStorey", "Ground", Elevation=0.0))
        if rooms:
            self.kitchen, self.hall = self.room("Kitchen", 0), self.room("Hall", 4.2)

    def new(self, name, *values, **named):
        return self.file.create_entity(f"Ifc{name}", *values, **{k: v for k, v in named.items() if v is not None})

    def add(self, kind, name=None, seed=None, **named):
        return self.new(kind, **{"GlobalId": guid(seed or name or str(len(list(self.file)))), "Name": name} | named)

    def axes(self, *point):
        return self.new(
            "Axis2Placement3D", self.new("CartesianPoint", [float(n * self.scale) for n in point or (0, 0, 0)])
        )

    def within(self, whole, part):
        self.add("RelAggregates", RelatingObject=whole, RelatedObjects=[part])
        return part

    def box(self, centre, size):
        width, depth, height = (float(n * self.scale) for n in size)
        origin = self.new("Axis2Placement2D", self.new("CartesianPoint", (0.0, 0.0)))
        profile = self.new("RectangleProfileDef", "AREA", None, origin, width, depth)
        solid = self.new("ExtrudedAreaSolid", profile, self.axes(), self.new("Direction", (0.0, 0.0, 1.0)), height)
        body = self.new("ShapeRepresentation", self.context, "Body", "SweptSolid", [solid])
        return {
            "Representation": self.new("ProductDefinitionShape", None, None, [body]),
            "ObjectPlacement": self.new("LocalPlacement", None, self.axes(*centre)),
        }

    def room(self, name, left):
        return self.within(self.storey, self.add("Space", name, **self.box((left + 2, 1.5, 0), (4, 3, 2.5))))

    def asset(self, name, at=(1, 1, 0), kind="FlowTerminal", size=(0.2, 0.2, 0.2), inside=None, **named):
        asset = self.add(kind, name, **self.box(at, size), **named)
        self.add("RelContainedInSpatialStructure", RelatedElements=[asset], RelatingStructure=inside or self.storey)
        return asset

    def typed(self, name, *assets, seed=None):
        kind = self.add("FurnishingElementType", name, seed)
        self.add("RelDefinesByType", RelatedObjects=assets, RelatingType=kind)
        return kind

    def says(self, subject, group="Data", **values):
        wrapped = {k: self.new("Label", v) if isinstance(v, str) else v for k, v in values.items()}
        members = [self.new("PropertySingleValue", name, None, value) for name, value in wrapped.items()]
        found = self.add("PropertySet", group, str(members[0].id()), HasProperties=members)
        if subject.is_a("IfcTypeObject"):
            subject.HasPropertySets = [*(subject.HasPropertySets or ()), found]
        else:
            self.add("RelDefinesByProperties", RelatedObjects=[subject], RelatingPropertyDefinition=found)

    def content(self):
        return self.file.to_string().encode()
