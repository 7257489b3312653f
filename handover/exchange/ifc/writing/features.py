"""Write a site's features into the seed model."""

from dataclasses import replace

import ifcopenshell

from handover.exchange.core.dataset import Record
from handover.exchange.ifc.copying import EntityCopier
from handover.exchange.ifc.model import Entity, IfcModel, text
from handover.exchange.ifc.units import project_units
from handover.exchange.ifc.writing.output import IfcOutput
from handover.exchange.ifc.writing.site import ExportContext
from handover.exchange.ifc.writing.units import create_unit
from handover.exchange.site.features import (
    ALIGNMENT,
    FOOTPRINT,
    GEOGRAPHIC,
    GRID,
    SURVEY,
    TERRAIN,
    FeatureGeometry,
    Point,
    parse_feature_geometry,
)


def alignment_model(feature: Record) -> IfcModel:
    return IfcModel(ifcopenshell.file.from_string(parse_feature_geometry(feature.text("geo_body")).step))


def alignment_units(out: IfcOutput, features: list[Record]) -> Entity:
    """Return the units of the first alignment. The seed model uses them, as an alignment cannot be fully rescaled."""
    if not out.schema.startswith("IFC4X3"):
        return None
    for model in (alignment_model(feature) for feature in features if feature.text("geo_kind") == ALIGNMENT):
        if assignment := model.first("IfcUnitAssignment"):
            units, stated = EntityCopier(out.file, lambda entity: None).copy(assignment), project_units(model)
            missing = [power for power, kind in ((2, "AREAUNIT"), (3, "VOLUMEUNIT")) if kind not in stated]
            units.Units = [*units.Units, *(create_unit(out, 1.0, power) for power in missing)]
            return units
    return None


def write_features(setting: ExportContext, features: list[Record]) -> None:
    shapes, own = setting.shapes, dict.fromkeys([FOOTPRINT, SURVEY, TERRAIN], FeatureGeometry())
    for feature in features:
        kind, body = (
            feature.text("geo_kind"),
            parse_feature_geometry(feature.text("geo_body")).with_georeference(setting.georeference),
        )
        if kind in own:
            own[kind] = _joined(own[kind], body, setting.site_origin)
        elif kind == GRID:
            _write_grid(setting, feature, body)
        elif kind == GEOGRAPHIC:
            view = shapes.surface(body) if body.faces else shapes.drawing("SurveyPoints", body)
            values = {"ObjectPlacement": shapes.placement(), "Representation": shapes.product_shape([view])}
            name = "IfcProxy" if setting.out.is_2x3 else "IfcGeographicElement"
            setting.out.contain(setting.site, _add(setting.out, name, feature, ProxyType="PRODUCT", **values))
        elif kind == ALIGNMENT:
            _write_alignment(setting, feature)
    terrain = own[TERRAIN]
    survey = own[SURVEY] if terrain.faces else _joined(own[SURVEY], terrain, (0, 0, 0))
    views = [shapes.drawing("FootPrint", own[FOOTPRINT]), shapes.drawing("SurveyPoints", survey)]
    views += [shapes.surface(terrain)] if terrain.faces else []
    setting.site.Representation = shapes.product_shape([view for view in views if view])


def _add(out: IfcOutput, name: str, feature: Record, **values: object) -> Entity:
    return out.add(name, feature, Name=feature.name, Description=feature.text("description"), **values)


def _joined(first: FeatureGeometry, second: FeatureGeometry, origin: tuple[float, float, float]) -> FeatureGeometry:
    def local(points: list[Point]) -> list[Point]:
        return [[value - start for value, start in zip(point, origin, strict=False)] for point in points]

    return replace(
        first,
        points=first.points + local(second.points),
        faces=first.faces + [[corner + len(first.points) for corner in face] for face in second.faces],
        lines=first.lines + list(map(local, second.lines)),
    )


def _write_grid(setting: ExportContext, feature: Record, body: FeatureGeometry) -> None:
    out, shapes = setting.out, setting.shapes
    if not {"U", "V"} <= {row for row, _ in body.axes}:
        out.add_warning("left-out", f"The grid “{feature.name}” is left out: its U axes or V axes are missing.")
        return
    curves = [shapes.line([point[:2] for point in line]) for line in body.lines]
    rows: dict[str, list[Entity]] = {}
    for (row, tag), curve in zip(body.axes, curves, strict=True):
        rows.setdefault(f"{row}Axes", []).append(out.new("IfcGridAxis", AxisTag=tag, AxisCurve=curve, SameSense=True))
    view = shapes.representation("FootPrint", "GeometricCurveSet", [out.new("IfcGeometricCurveSet", Elements=curves)])
    placement = shapes.placement((0, 0, body.lines[0][0][2]))
    out.contain(
        setting.site,
        _add(out, "IfcGrid", feature, ObjectPlacement=placement, Representation=shapes.product_shape([view]), **rows),
    )


def _write_alignment(setting: ExportContext, feature: Record) -> None:
    out = setting.out
    if not out.schema.startswith("IFC4X3"):
        out.add_warning("left-out", f"The alignment “{feature.name}” is left out: only IFC4X3 supports alignments.")
        return
    model = alignment_model(feature)
    alignment_unit_names, file_unit_names = project_units(model), setting.sets.units
    if any(
        alignment_unit_names.get(kind) != file_unit_names.get(kind)
        for kind in ("LENGTHUNIT", "PLANEANGLEUNIT")
        if kind in alignment_unit_names
    ):
        out.add_warning(
            "left-out", f"The alignment “{feature.name}” is left out: its units are not the first alignment's."
        )
        return

    def context(given: Entity) -> Entity:
        if not given.is_a("IfcGeometricRepresentationSubContext"):
            return setting.shapes.context
        return setting.shapes.subcontext(text(given, "ContextIdentifier"), text(given, "TargetView") or "MODEL_VIEW")

    copier = EntityCopier(out.file, context, "IfcRepresentationContext")
    for entity in model.all("IfcRoot"):
        copy = copier.copy(entity)
        copy.GlobalId = out.guid(f"{feature.name}:{entity.id()}", entity.GlobalId)
        copy.OwnerHistory = out.owner_history(feature)
    whole = copier.copy(model.all("IfcAlignment")[0])
    out.aggregate(setting.project, whole)
    out.relate("IfcRelReferencedInSpatialStructure", "RelatingStructure", setting.site, "RelatedElements", whole)
