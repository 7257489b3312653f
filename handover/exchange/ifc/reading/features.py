"""Read a model's site geometry, grids, geographic elements and alignments."""

from contextlib import suppress
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import numpy as np

from handover.exchange.ifc.copying import EntityCopier
from handover.exchange.ifc.model import Entity, IfcModel, get, get_list, is_a, text
from handover.exchange.ifc.reading.builder import DatasetBuilder
from handover.exchange.ifc.reading.geometry import object_matrix
from handover.exchange.ifc.units import length_unit, metres_per_unit
from handover.exchange.site.features import (
    ALIGNMENT,
    FOOTPRINT,
    GEOGRAPHIC,
    GRID,
    SURVEY,
    TERRAIN,
    FeatureGeometry,
    Point,
    round_point,
)

_MAX_BODY_CHARACTERS = 100 << 20
_SITE_VIEWS = {"footprint": FOOTPRINT, "surveypoints": SURVEY}


def read_features(builder: DatasetBuilder) -> None:
    model, shapes = builder.model, _ShapeReader(builder.model)
    for site in model.all("IfcSite"):
        for view in get_list(get(site, "Representation"), "Representations"):
            if (name := text(view, "RepresentationIdentifier").lower()) not in ("box", "axis"):
                kind = _SITE_VIEWS.get(name, TERRAIN)
                _add_feature(
                    builder, site, kind, shapes.mesh(site, view) if kind == TERRAIN else shapes.drawn(site, view)
                )
    for grid in model.all("IfcGrid"):
        _add_feature(builder, grid, GRID, shapes.grid(grid))
    # IFC2X3 has no IfcGeographicElement, so the exchanges use an IfcProxy that is contained in the site.
    proxies = [p for p in model.all("IfcProxy") if any(is_a(c, "IfcSite") for c in model.containers[p.id()])]
    for element in model.all("IfcGeographicElement") + proxies:
        _add_feature(builder, element, GEOGRAPHIC, shapes.mesh(element))
    for alignment in model.all("IfcAlignment"):
        if not any(is_a(parent, "IfcAlignment") for parent in model.parents[alignment.id()]):
            _add_feature(builder, alignment, ALIGNMENT, FeatureGeometry(step=_alignment_as_step(model, alignment)))


def _add_feature(builder: DatasetBuilder, entity: Entity, kind: str, body: FeatureGeometry) -> None:
    is_site, written = is_a(entity, "IfcSite"), body.as_text()
    name = kind if is_site else text(entity, "Name") or kind
    if body == FeatureGeometry() or len(written) > _MAX_BODY_CHARACTERS:
        reason = "has no geometry that can be read" if body == FeatureGeometry() else "is too detailed"
        message = f"The {kind.lower()} “{name}” {reason}, so it is left out of seed models."
        builder.dataset.add_finding("note", "site-geometry", message)
        return
    own = {} if is_site else {"ext_identifier": text(entity, "GlobalId"), "description": text(entity, "Description")}
    builder.add_derived(
        "sitefeature", entity, name=name, geo_kind=kind, geo_body=written, ext_object=entity.is_a(), **own
    )
    builder.counts("sitefeature").read += 1


class _ShapeReader:
    def __init__(self, model: IfcModel) -> None:
        self.metres = metres_per_unit(length_unit(model))
        self.settings = ifcopenshell.geom.settings()
        self.settings.set("use-world-coords", True)
        self.curves = ifcopenshell.geom.settings()
        self.curves.set("dimensionality", ifcopenshell.ifcopenshell_wrapper.CURVES_SURFACES_AND_SOLIDS)

    def placed(self, product: Entity, points: Any) -> list[Point]:
        """Convert points from the product's coordinates and the model's unit to world coordinates in metres."""
        matrix = object_matrix(product)
        spatial = np.array([[*point, 0.0][:3] for point in points], dtype=float).reshape(-1, 3)
        return [round_point(point) for point in ((spatial @ matrix[:3, :3].T + matrix[:3, 3]) * self.metres).tolist()]

    def mesh(self, product: Entity, view: Entity = None) -> FeatureGeometry:
        views = [view] if view else get_list(get(product, "Representation"), "Representations")
        items = [item for each_view in views for item in get_list(each_view, "Items")]
        points: list[Point] = []
        faces: list[list[int]] = []
        # A terrain is usually triangulated already, and the geometry kernel takes minutes to process a large one.
        if items and all(is_a(item, "IfcTriangulatedFaceSet") and not get(item, "PnIndex") for item in items):
            for item in items:
                corners = get_list(get(item, "Coordinates"), "CoordList")
                whole = [face for face in get_list(item, "CoordIndex") if 0 < min(face) <= max(face) <= len(corners)]
                faces += [[len(points) + corner - 1 for corner in face] for face in whole]
                points += self.placed(product, corners)
            return FeatureGeometry(points, faces) if faces else FeatureGeometry()
        with suppress(RuntimeError, ValueError):
            built: Any = ifcopenshell.geom.create_shape(self.settings, product, view)
            if faces := np.reshape(built.geometry.faces, (-1, 3)).tolist():
                return FeatureGeometry(
                    list(map(round_point, np.reshape(built.geometry.verts, (-1, 3)).tolist())), faces
                )
        drawn = [self.drawn(product, each_view) for each_view in views]
        return FeatureGeometry(
            [p for body in drawn for p in body.points], lines=[line for body in drawn for line in body.lines]
        )

    def drawn(self, product: Entity, view: Entity) -> FeatureGeometry:
        items = [part for item in get_list(view, "Items") for part in get_list(item, "Elements") or [item]]
        points = [get_list(item, "Coordinates") for item in items if is_a(item, "IfcCartesianPoint")]
        points += [point for item in items for point in get_list(item, "CoordList")]
        lines = [line for item in items if is_a(item, "IfcCurve") and (line := self.line(product, item))]
        return FeatureGeometry(self.placed(product, points), lines=lines)

    def line(self, product: Entity, curve: Entity) -> list[Point]:
        points: Any = (
            [get_list(point, "Coordinates") for point in get_list(curve, "Points")]
            if is_a(curve, "IfcPolyline")
            else []
        )
        with suppress(RuntimeError, ValueError, TypeError, AttributeError):
            if not points:
                built: Any = ifcopenshell.geom.create_shape(self.curves, curve)
                order = [built.edges[0], *built.edges[1::2]] if built.edges else []
                points = np.reshape(built.verts, (-1, 3))[order] / self.metres
        return self.placed(product, points) if len(points) > 1 else []

    def grid(self, grid: Entity) -> FeatureGeometry:
        axes = [(row, axis) for row in "UVW" for axis in get_list(grid, f"{row}Axes")]
        found = [(row, axis, line) for row, axis in axes if (line := self.line(grid, get(axis, "AxisCurve")))]
        return FeatureGeometry(
            lines=[line for *_, line in found], axes=[[row, text(axis, "AxisTag")] for row, axis, _ in found]
        )


def _alignment_as_step(model: IfcModel, alignment: Entity) -> str:
    """Return an IFC file, as text, that holds the alignment's layouts, segments, referents, properties and units."""
    children = model.index("IfcRelNests IfcRelAggregates", "RelatingObject", "RelatedObjects")
    family = {alignment.id()}
    waiting = [alignment]
    for member in waiting:
        new = [child for child in children[member.id()] if child.id() not in family]
        family |= {child.id() for child in new}
        waiting += new
    copier = EntityCopier(ifcopenshell.file(schema="IFC4X3"), lambda entity: None, "IfcOwnerHistory")
    copier.copy(alignment)
    for units in get_list(model.first("IfcProject"), "UnitsInContext"):
        copier.copy(units)
    for relation in model.all("IfcRelNests IfcRelAggregates IfcRelDefinesByProperties"):
        related = [member for member in get_list(relation, "RelatedObjects") if member.id() in family]
        if related and all(whole.id() in family for whole in get_list(relation, "RelatingObject")):
            copier.copy(relation, RelatedObjects=related)
    copier.file.header.file_name.time_stamp = ""
    return str(copier.file.to_string())
