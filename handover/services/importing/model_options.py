"""A project's options for reading and checking IFC models, and the author details written into exported models."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from handover.exchange.ifc.options import ExportStamp, ModelOptions
from handover.models import ModelSettings
from portal.models import Project
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS
from portal.tenancy.scoping import in_project


def model_options(project: Project | None = None) -> ModelOptions:
    options = ModelOptions()
    if project and project.pk:
        with in_project(project):
            if own := ModelSettings.objects.first():
                return replace(options, asset_classes=tuple(own.assets), excepted_classes=tuple(own.excepted))
    return options


def profile_in_use() -> str:
    return ModelSettings.objects.values_list("profile", flat=True).first() or ""


def ifc_stamp_for(actor: Actor) -> ExportStamp:
    """The author, company and project id to write into an exported IFC file."""
    return ExportStamp(
        actor.user.email if actor.user else "", actor.company.name if actor.company else "", actor.project.uid
    )


def _element_classes() -> dict[str, str]:
    import ifcopenshell

    names = {}
    for schema in ("IFC2X3", "IFC4", "IFC4X3_ADD2"):
        family: list[Any] = [ifcopenshell.schema_by_name(schema).declaration_by_name("IfcElement")]
        for each in family:
            family += each.subtypes()
            names[each.name().lower()] = each.name()
    return names


def choose_asset_classes(*, actor: Actor, assets: list[str], excepted: list[str], profile: str = "") -> None:
    known, lists = _element_classes(), {"assets": assets, "excepted": excepted}
    for field, names in lists.items():
        if unknown := next((name for name in names if name.lower() not in known), None):
            raise ValidationError({field: gettext("“{unknown}” is not an IFC element class.").format(unknown=unknown)})
        lists[field] = sorted({known[name.lower()] for name in names})
    with actor.writing(ADMINS):
        old_options, old_profile = model_options(actor.project), profile_in_use()
        ModelSettings.objects.update_or_create(project=actor.project, defaults=lists | {"profile": profile})
        pairs = {
            "asset classes": (old_options.asset_classes, lists["assets"]),
            "except": (old_options.excepted_classes, lists["excepted"]),
            "profile": ([old_profile], [profile]),
        }
        changes = [(label, ", ".join(old), ", ".join(new)) for label, (old, new) in pairs.items()]
        audit.log_changes(actor, "changed", actor.project, changes)
