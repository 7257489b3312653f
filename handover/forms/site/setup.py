"""The site's set-up form.

The origin and the direction can each be entered in two ways. The fields that the user changed take precedence.
"""

import math
import re
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from handover.exchange.site.georeference import (
    ENTERED_BY_A_PERSON,
    Georeference,
    Position,
    build_georeference,
    position_text,
    rescaled,
    true_north,
)
from handover.exchange.site.reference_systems import ReferenceSystem, find_reference_system, metres_apart
from handover.exchange.tables.values import number_text, parse_number
from handover.models import Site
from handover.services.site.setup import UNITS
from portal.generic.choice_fields import CodeSelect
from portal.generic.display import field_label
from portal.generic.forms import SuggestingInput
from portal.tenancy.scoping import project_url

SITE_FIELDS = ("name", "land_title", "street", "town", "state_region", "postal_code", "country")
_EARTH, _MAP, _AXIS = ("latitude", "longitude"), ("eastings", "northings"), ("abscissa", "ordinate")
_HEIGHT_AND_SCALE = {"height", "vertical_datum", "scale"}
_POSITION_FIELDS = {"system", *_EARTH, *_MAP, *_AXIS, "bearing", *_HEIGHT_AND_SCALE}
_VERTICAL_DATUMS = ("AHD", "CGVD2013", "DHHN2016", "EGM2008", "NAP", "NAVD88", "NN1954", "NN2000", "ODN")
_ANGLE = re.compile(r"(\d+)\s*°\s*(\d+(?:[.,]\d+)?)\s*['′’]\s*(?:(\d+(?:[.,]\d+)?)\s*(?:[\"″”]|'')?)?")


class _Number(forms.CharField):
    """A number in a text field, so that a stored value keeps every digit.

    An angle may end in a compass letter from `sides`, such as "NS". The last letter means negative.
    """

    def __init__(
        self, label: StrOrPromise, low: float = -1e10, high: float = 1e10, sides: str = "", **more: Any
    ) -> None:
        super().__init__(label=label, required=False, **more)
        self.low, self.high, self.sides = low, high, sides

    def clean(self, value: Any) -> float | None:
        text, sign = super().clean(value).upper(), 1
        if not text:
            return None
        if text[-1] in self.sides:
            text, sign = text[:-1].strip().removeprefix("-"), -1 if text[-1] == self.sides[-1] else 1
        try:
            if parts := _ANGLE.fullmatch(text.removeprefix("-")):
                sign = -1 if text.startswith("-") else sign
                number = sum(float((part or "0").replace(",", ".")) / 60**n for n, part in enumerate(parts.groups()))
            else:
                number = parse_number(text.removesuffix("°").strip())
        except ValueError as error:
            raise ValidationError(gettext("This {error}.").format(error=error)) from error
        if not self.low <= sign * number <= self.high:
            raise ValidationError(
                gettext("Enter a number from {low:g} to {high:g}.").format(low=self.low, high=self.high)
            )
        return sign * number


class SiteForm(forms.Form):
    seen = forms.CharField(required=False, widget=forms.HiddenInput)
    system = forms.CharField(
        label=gettext_lazy("Reference system"),
        required=False,
        help_text=gettext_lazy("Search by EPSG code, name or region."),
    )
    latitude = _Number(gettext_lazy("Latitude"), -90, 90, "NS")
    longitude = _Number(gettext_lazy("Longitude"), -180, 180, "EW")
    eastings = _Number(gettext_lazy("Eastings"))
    northings = _Number(gettext_lazy("Northings"))
    height = _Number(
        gettext_lazy("Elevation"), help_text=gettext_lazy("In the reference system's unit, like the eastings.")
    )
    vertical_datum = forms.CharField(
        required=False, max_length=200, widget=SuggestingInput(_VERTICAL_DATUMS), label=gettext_lazy("Vertical datum")
    )
    bearing = _Number(
        gettext_lazy("Direction of the Y axis"), -360, 360, help_text=gettext_lazy("Degrees clockwise from true north.")
    )
    scale = _Number(
        gettext_lazy("Scale"),
        1e-9,
        help_text=gettext_lazy("The factor from site to map grid, without unit conversion."),
    )
    abscissa = _Number(
        gettext_lazy("X axis abscissa (east component)"),
        help_text=gettext_lazy("Instead of a direction, you can enter the X axis on the grid."),
    )
    ordinate = _Number(gettext_lazy("X axis ordinate (north component)"))

    def __init__(self, *args: Any, site: Site | None, has_facility: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.before = site.georeference if site else None
        self.georeference = self.before
        self.fields["system"].widget = CodeSelect(f"{project_url('site_systems')}?", takes_any=False)
        for name in SITE_FIELDS:
            label = gettext("Name of the site") if name == "name" else field_label(Site, name)
            self.fields[name] = forms.CharField(label=label, required=name == "name", max_length=1000)
            self.initial[name] = getattr(site, name, "")
        if not has_facility:
            self.fields["facility_name"] = forms.CharField(label=gettext("Name of the building"), max_length=1000)
            self.fields["units"] = forms.ChoiceField(
                label=gettext("Models' unit of length"), choices=[(u, u) for u in UNITS]
            )
        self.initial.update(_initial_values(self.before), seen=site.modified_at.isoformat() if site else "")

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        names = {
            gettext("Origin"): ["system", *_EARTH, *_MAP, "height", "vertical_datum"],
            gettext("Direction"): ["bearing", "scale", *_AXIS],
            gettext("Name and address"): ["facility_name", "units", *SITE_FIELDS],
        }
        return [(title, [self[name] for name in group if name in self.fields]) for title, group in names.items()]

    def clean(self) -> None:
        if not self.errors and self.has_new_value("scale") and not 0.9 <= self.cleaned_data["scale"] <= 1.1:
            self.add_error("scale", gettext("Enter a number from 0.9 to 1.1. Units are converted separately."))
        if self.errors:
            return
        if not _POSITION_FIELDS.isdisjoint(self.changed_data):
            self.georeference = self.build_georeference()
        elif self.before and self.before.contradiction():
            self.georeference = self.before.reconciled()

    def cleaned_pair(self, names: tuple[str, str]) -> Position | None:
        first, second = (self.cleaned_data[name] for name in names)
        if (first is None) != (second is None):
            raise ValidationError({names[first is not None]: gettext("Enter both values of this pair, or clear both.")})
        return None if first is None else (first, second)

    def has_new_value(self, *names: str) -> bool:
        return any(name in self.changed_data and self.cleaned_data[name] is not None for name in names)

    def build_georeference(self) -> Georeference | None:
        """Return the georeference that the entered values describe, or None if no origin is given."""
        data, earth, on_map = self.cleaned_data, self.cleaned_pair(_EARTH), self.cleaned_pair(_MAP)
        if not (earth or on_map):
            return None
        if (
            (before := self.before)
            and before.has_map_conversion
            and (_POSITION_FIELDS - _HEIGHT_AND_SCALE).isdisjoint(self.changed_data)
        ):
            return self.adjust_height_and_scale(before)
        if not data["system"] and earth and not self.has_new_value(*_MAP):
            x, y = (None, None) if data["bearing"] is None else true_north(data["bearing"])
            return Georeference(*earth, data["height"], x, y, source=ENTERED_BY_A_PERSON)
        if not (system := find_reference_system(data["system"])):
            raise ValidationError({"system": gettext("Choose the projected system that the origin is given in.")})
        if data["height"] is None:
            raise ValidationError({"height": gettext("Enter the elevation of the origin.")})
        try:
            if self.before and (old := self.before.known_system) and "height" not in self.changed_data:
                data["height"] = round(rescaled(data["height"], old.metres, system.metres), 9)
            origin, axis = self.origin(system, earth, on_map), self.axis()
            more = {"height": data["height"], "factor": data["scale"] or 1.0, "vertical_datum": data["vertical_datum"]}
            found = build_georeference(system, origin, axis=axis, bearing=data["bearing"] or 0, **more)
        except ValueError as error:
            raise ValidationError({"system": str(error)}) from error
        if axis and self.has_new_value("bearing") and abs((found.bearing - data["bearing"] + 180) % 360 - 180) > 0.01:
            raise ValidationError(
                {
                    "bearing": gettext(
                        "The X axis gives a direction of {bearing:.4f}. Clear the X axis or the direction."
                    ).format(bearing=found.bearing)
                }
            )
        if self.before and "system" not in self.changed_data:
            # Keep the model's own description of its reference system.
            kept = {
                name: stated
                for name in ("description", "datum", "projection", "zone")
                if (stated := getattr(self.before, name))
            }
            found = replace(found, **kept)
        return found

    def adjust_height_and_scale(self, before: Georeference) -> Georeference:
        """Apply changes to the height, vertical datum and scale only, so the origin and axis keep every digit."""
        data, system = self.cleaned_data, before.known_system
        changes: dict[str, Any] = {"vertical_datum": data["vertical_datum"], "source": ENTERED_BY_A_PERSON}
        if self.has_new_value("height"):
            height = rescaled(data["height"], 1, before.unit_factor_to(system) if system else 1)
            changes |= {"height": height, "elevation": rescaled(height, before.map_metres, before.model_metres)}
        if "scale" in self.changed_data:
            changes["scale"] = rescaled(data["scale"] or 1.0, before.model_metres, before.map_metres)
        return replace(before.reconciled() if before.contradiction() else before, **changes)

    def origin(self, system: ReferenceSystem, earth: Position | None, on_map: Position | None) -> Position:
        if on_map and (not earth or self.has_new_value(*_MAP) or not self.has_new_value(*_EARTH, "system")):
            implied = system.to_earth(*on_map)
            if earth and implied and self.has_new_value(*_EARTH) and metres_apart(earth, implied) > 2:
                raise ValidationError(
                    {
                        "latitude": gettext("The eastings and northings are at {implied}. Clear one pair.").format(
                            implied=position_text(implied)
                        )
                    }
                )
            return on_map
        if not (earth and (found := system.to_map(*earth))):
            raise ValueError(
                gettext("The origin lies outside the area that {system} is meant for.").format(system=system)
            )
        return round(found[0], 3), round(found[1], 3)

    def axis(self) -> Position | None:
        if (axis := self.cleaned_pair(_AXIS)) and not math.hypot(*axis):
            raise ValidationError({"abscissa": gettext("The X axis abscissa and ordinate cannot both be 0.")})
        is_outdated = self.cleaned_data["bearing"] is not None and self.has_new_value("bearing", "system")
        return axis if self.has_new_value(*_AXIS) or not is_outdated else None


def _initial_values(found: Georeference | None) -> dict[str, str]:
    if not found:
        return {}
    system = found.known_system
    unit = found.unit_factor_to(system) if system else 1
    numbers = dict(zip(_EARTH, (round(each, 8) for each in found.position or ()), strict=False))
    if found.has_map_conversion:
        numbers |= {name: rescaled(getattr(found, name), unit) for name in (*_MAP, "height")}
        numbers |= {"abscissa": found.abscissa, "ordinate": found.ordinate, "scale": found.factor}
    elif found.elevation is not None:
        numbers["height"] = rescaled(found.elevation, found.model_metres)
    if found.has_map_conversion or found.north_x is not None:
        numbers["bearing"] = round(found.bearing, 6) % 360
    texts = {name: number_text(float(number) + 0.0) for name, number in numbers.items()}
    return texts | {"system": str(system or found.system), "vertical_datum": found.vertical_datum}
