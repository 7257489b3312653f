"""Write geometry, converting from metres to the file's unit."""

from collections.abc import Sequence
from typing import Any

from handover.exchange.core.shapes import Shape
from handover.exchange.ifc.model import Entity
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.site.features import FeatureGeometry, Point
from handover.exchange.site.georeference import Position


class ShapeWriter:
    def __init__(self, out: IfcOutput, metres: float, north: Position | None) -> None:
        self.out, self.metres = out, metres
        self.context = out.new(
            "IfcGeometricRepresentationContext",
            ContextType="Model",
            CoordinateSpaceDimension=3,
            Precision=1e-5,
            WorldCoordinateSystem=self.axes(),
            TrueNorth=north and out.new("IfcDirection", DirectionRatios=north),
        )

    def scaled(self, point: Sequence[float]) -> tuple[float, ...]:
        return tuple(round(each / self.metres, 9) + 0.0 for each in point)

    def point(self, point: Sequence[float]) -> Entity:
        return self.out.get_or_create("IfcCartesianPoint", Coordinates=self.scaled(point))

    def axes(self, at: Sequence[float] = (0, 0, 0)) -> Entity:
        return self.out.get_or_create("IfcAxis2Placement3D", Location=self.point(at))

    def placement(self, at: Sequence[float] = (0, 0, 0)) -> Entity:
        return self.out.new("IfcLocalPlacement", RelativePlacement=self.axes(at))

    def line(self, points: Sequence[Sequence[float]]) -> Entity:
        return self.out.new("IfcPolyline", Points=list(map(self.point, points)))

    def subcontext(self, name: str, view: str = "MODEL_VIEW") -> Entity:
        values = {"ContextIdentifier": name, "ContextType": "Model", "ParentContext": self.context, "TargetView": view}
        return self.out.get_or_create("IfcGeometricRepresentationSubContext", **values)

    def representation(self, name: str, kind: str, items: list[Entity]) -> Entity:
        values = {"RepresentationIdentifier": name, "RepresentationType": kind, "Items": items}
        return self.out.new("IfcShapeRepresentation", ContextOfItems=self.subcontext(name), **values)

    def product_shape(self, views: list[Entity]) -> Entity:
        return self.out.new("IfcProductDefinitionShape", Representations=views) if views else None

    def space_geometry(self, shape: Shape | None) -> dict[str, Any]:
        """Return the placement and representation of a space, whose body is its extruded outline."""
        polygons = [p for p in getattr(shape.outline, "geoms", [shape.outline]) if p.area > 0] if shape else []
        if not (shape and polygons and shape.top > shape.bottom):
            return {"ObjectPlacement": self.placement()}
        solids, up = [], self.out.get_or_create("IfcDirection", DirectionRatios=(0.0, 0.0, 1.0))
        for polygon in polygons:
            holes = [self.line(ring.coords) for ring in polygon.interiors]
            kind = "IfcArbitraryProfileDefWithVoids" if holes else "IfcArbitraryClosedProfileDef"
            outer = self.line(polygon.exterior.coords)
            profile = self.out.new(kind, ProfileType="AREA", OuterCurve=outer, InnerCurves=holes)
            values = {
                "Position": self.axes(),
                "ExtrudedDirection": up,
                "Depth": (shape.top - shape.bottom) / self.metres,
            }
            solids.append(self.out.new("IfcExtrudedAreaSolid", SweptArea=profile, **values))
        body = self.product_shape([self.representation("Body", "SweptSolid", solids)])
        return {"ObjectPlacement": self.placement((0, 0, shape.bottom)), "Representation": body}

    def surface(self, body: FeatureGeometry) -> Entity:
        out = self.out
        if not out.is_2x3:
            corners = out.new("IfcCartesianPointList3D", CoordList=list(map(self.scaled, body.points)))
            faces = [[corner + 1 for corner in face] for face in body.faces]
            return self.representation(
                "Body", "Tessellation", [out.new("IfcTriangulatedFaceSet", Coordinates=corners, CoordIndex=faces)]
            )
        points = list(map(self.point, body.points))
        triangles = [[points[corner] for corner in face] for face in body.faces]
        loops = [out.new("IfcPolyLoop", Polygon=each) for each in triangles if len({p.id() for p in each}) == 3]
        bounds = [out.new("IfcFaceOuterBound", Bound=loop, Orientation=True) for loop in loops]
        shell = out.new("IfcConnectedFaceSet", CfsFaces=[out.new("IfcFace", Bounds=[bound]) for bound in bounds])
        return self.representation("Body", "SurfaceModel", [out.new("IfcFaceBasedSurfaceModel", FbsmFaces=[shell])])

    def drawing(self, name: str, body: FeatureGeometry) -> Entity:
        """Return a representation of points and lines: 2D for a footprint, 3D for survey points."""
        size, kind = (2, "GeometricCurveSet") if name == "FootPrint" else (3, "GeometricSet")

        def sized(points: list[Point]) -> list[Point]:
            return [[*point, 0.0][:size] for point in points]

        points = map(self.point, sized(body.points)) if size == 3 else ()
        items = list({point.id(): point for point in points}.values())
        items += [self.line(sized(line)) for line in body.lines]
        return self.representation(name, kind, [self.out.new(f"Ifc{kind}", Elements=items)]) if items else None
