"""How a project's IFC models are read."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError

from handover.exchange.ifc.options import ModelOptions
from handover.models import ModelSettings
from portal import audit
from portal.actors import Actor
from portal.models import Project
from portal.roles import ADMINS
from portal.scoping import in_project


def model_options(project: Project | None = None) -> ModelOptions:
    options = ModelOptions(memory_mb=settings.MODEL_MEMORY_MB, seconds=settings.MODEL_SECONDS)
    if project and project.pk:
        with in_project(project):
            if own := ModelSettings.objects.first():
                return replace(options, asset_classes=tuple(own.assets), excepted_classes=tuple(own.excepted))
    return options


def _element_classes() -> dict[str, str]:
    import ifcopenshell

    names = {}
    for schema in ("IFC2X3", "IFC4", "IFC4X3_ADD2"):
        family: list[Any] = [ifcopenshell.schema_by_name(schema).declaration_by_name("IfcElement")]
        for each in family:
            family += each.subtypes()
            names[each.name().lower()] = each.name()
    return names


def choose_asset_classes(*, actor: Actor, assets: list[str], excepted: list[str]) -> None:
    known, lists = _element_classes(), {"assets": assets, "excepted": excepted}
    for field, names in lists.items():
        if unknown := next((name for name in names if name.lower() not in known), None):
            raise ValidationError({field: f"“{unknown}” is not a class of element in IFC."})
        lists[field] = sorted({known[name.lower()] for name in names})
    with actor.writing(ADMINS):
        was = model_options(actor.project)
        ModelSettings.objects.update_or_create(project=actor.project, defaults=lists)
        pairs = {
            "asset classes": (was.asset_classes, lists["assets"]),
            "except": (was.excepted_classes, lists["excepted"]),
        }
        changes = [(label, ", ".join(old), ", ".join(new)) for label, (old, new) in pairs.items() if list(old) != new]
        if changes:
            audit.log(actor, "changed", actor.project, changes)
