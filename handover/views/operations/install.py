"""Recording installations on a phone: by room, or from an asset's label."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from handover.exchange.tables.values import natural
from handover.models import Component, DocumentLink, Installation, ProductType, Space
from handover.schema import current
from handover.services.installation_warnings import warnings_about
from handover.services.installations import INSTALLERS, PHOTOS, installation_of, record_installation
from handover.views.kinds import PAGES
from portal.generic.choosing import RowField
from portal.generic.forms import FilesField, FilesInput, day_field, form_page, note_field, text_in
from portal.relations import referring
from portal.routes import ProjectRequest

MAX_PHOTO_SIZE = 60 << 20
_MAX_ROOMS = 300


def code_field(label: StrOrPromise) -> forms.CharField:
    """Return a text field for a serial number or similar code, with a phone's autocorrect turned off."""
    plain = {"autocomplete": "off", "autocorrect": "off", "autocapitalize": "characters", "spellcheck": "false"}
    return forms.CharField(label=label, max_length=500, required=False, widget=forms.TextInput(plain))


class InstallationForm(forms.Form):
    manufacturer = forms.CharField(max_length=500, required=False, label=gettext_lazy("Manufacturer"))
    model_number = code_field(gettext_lazy("Model"))
    serial_number = code_field(gettext_lazy("Serial number"))
    tag_number = code_field(gettext_lazy("Tag"))
    installed_on = day_field(gettext_lazy("Installed on"))
    photos = FilesField(
        required=False, widget=FilesInput({"accept": "image/*,.heic,.heif"}), label=gettext_lazy("Photos")
    )
    has_deviation = forms.BooleanField(label=gettext_lazy("It deviates from what was approved"), required=False)
    needs_certificate = forms.BooleanField(label=gettext_lazy("It needs a certificate"), required=False)
    description = note_field(help_text=gettext_lazy("Required for a deviation."))
    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_photos(self) -> list[tuple[str, bytes]]:
        if large := next((file for file in self.cleaned_data["photos"] if file.size > MAX_PHOTO_SIZE), None):
            raise forms.ValidationError(
                gettext("“{name}” is over {max_photo_size} MB.").format(
                    name=large.name, max_photo_size=MAX_PHOTO_SIZE >> 20
                )
            )
        return [(file.name, file.read()) for file in self.cleaned_data["photos"]]

    def values(self, old: Installation | None) -> dict[str, Any]:
        data = {name: value for name, value in self.cleaned_data.items() if name not in ("photos", "seen")}
        blank = Installation()
        return {name: value for name, value in data.items() if value != getattr(old or blank, name)}


class ItemForm(InstallationForm):
    name = forms.CharField(
        label=gettext_lazy("What it is"), max_length=500, help_text=gettext_lazy("Such as: carpet tile, wall paint.")
    )
    count = forms.FloatField(min_value=0, required=False, label=gettext_lazy("Count"))
    colour = forms.CharField(max_length=500, required=False, label=gettext_lazy("Colour"))

    def __init__(self, *args: Any, types: QuerySet[ProductType], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["product_type"] = RowField([types], label=gettext("Type"), required=False)
        del self.fields["serial_number"], self.fields["tag_number"]
        self.order_fields(["name", "product_type", "count", "colour"])


def warn_of(request: ProjectRequest, installations: Iterable[Installation]) -> None:
    installations = list(installations)
    warnings = warnings_about(installations)
    for each in installations:
        for text in warnings.get(each.pk, []):
            messages.warning(request, f"{each.component or each.name}: {text}")


def _place_in_building(space: Space) -> tuple[Any, ...]:
    return (space.floor and space.floor.elevation) or 0, natural(str(space.floor or "")), natural(space.name)


def rooms(request: ProjectRequest) -> HttpResponse:
    words, live = text_in(request.GET, "q"), Q(components__withdrawn_at=None)
    done = current(request.actor, Installation).values("component")
    spaces = PAGES["space"].listing.searched(current(request.actor, Space), words).select_related("floor")
    spaces = spaces.annotate(
        total=Count("components", filter=live), done=Count("components", filter=live & Q(components__in=done))
    )
    ordered = sorted(spaces, key=_place_in_building)
    assets = PAGES["component"].listing.searched(PAGES["component"].rows(request.actor), words)[:20] if words else []
    context = {
        "title": gettext("Record installations"),
        "spaces": ordered[:_MAX_ROOMS],
        "assets": assets,
        "words": words,
    }
    return render(request, "operations/rooms.html", context | {"has_more": len(ordered) > _MAX_ROOMS})


def room(request: ProjectRequest, pk: int) -> HttpResponse:
    space = get_object_or_404(current(request.actor, Space), pk=pk)
    assets = PAGES["component"].rows(request.actor).filter(spaces=space).select_related("product_type")
    done = set(current(request.actor, Installation).filter(component__spaces=space).values_list("component", flat=True))
    context = {
        "title": f"{space} {space.description}".strip(),
        "kicker": gettext("Record installations"),
        "space": space,
        "assets": [(asset, asset.pk in done) for asset in sorted(assets, key=lambda asset: natural(asset.name))],
        "items": current(request.actor, Installation).filter(spaces=space, component=None),
    }
    return render(request, "operations/room.html", context)


def install(request: ProjectRequest, pk: int) -> HttpResponse:
    asset = get_object_or_404(current(request.actor, Component), pk=pk)
    old, space = installation_of(asset), asset.spaces.filter(withdrawn_at=None).first()
    back = space.url("install") if space else asset.get_absolute_url()
    initial: dict[str, Any] = {"installed_on": timezone.localdate()}
    if old:
        initial = {name: getattr(old, name, None) for name in InstallationForm.base_fields}
        initial["seen"] = old.modified_at.isoformat()

    def save(form: InstallationForm) -> HttpResponse:
        photos, seen = form.cleaned_data["photos"], form.cleaned_data["seen"]
        saved = record_installation(
            actor=request.actor, component=asset, values=form.values(old), seen=seen, photos=photos
        )
        messages.success(request, gettext("The installation of {asset} was recorded.").format(asset=asset))
        warn_of(request, [saved])
        return redirect(back)

    return form_page(
        request,
        InstallationForm,
        save,
        initial=initial,
        template="operations/install.html",
        title=asset.name,
        kicker=", ".join(map(str, filter(None, [asset.product_type, space]))),
        kind=asset.product_type,
        photos=photos_of(request, old) if old else [],
        back=back,
    )


def photos_of(request: ProjectRequest, installation: Installation) -> QuerySet[DocumentLink]:
    links = PAGES["documentlink"].rows(request.actor).filter(category=PHOTOS)
    return links.filter(referring(DocumentLink, "subject", installation))


def add_item(request: ProjectRequest, pk: int) -> HttpResponse:
    space = get_object_or_404(current(request.actor, Space), pk=pk)

    def save(form: ItemForm) -> HttpResponse:
        values = form.values(None) | {"spaces": [space]}
        warn_of(request, [record_installation(actor=request.actor, values=values, photos=form.cleaned_data["photos"])])
        return redirect(space.url("install"))

    return form_page(
        request,
        partial(ItemForm, types=current(request.actor, ProductType)),
        save,
        initial={"installed_on": timezone.localdate()},
        template="operations/install.html",
        title=gettext("Add an item"),
        kicker=str(space),
        back=space.url("install"),
    )


def scan(request: ProjectRequest, pk: int) -> HttpResponse:
    """Redirect from a label's QR code. Labels outlast construction, so only installers get the installation form."""
    asset = get_object_or_404(Component, pk=pk)
    return redirect(asset.url("install" if request.actor.has(INSTALLERS) and not asset.withdrawn_at else "detail"))
