"""Recording installations on a phone: by room, or from an asset's label."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Count, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext

from handover.exchange.tables.values import natural_sort_key
from handover.forms.operations.install import InstallationForm, RoomItemForm
from handover.models import Component, DocumentLink, Installation, ProductType, Space
from handover.models.schema import current_records
from handover.registry import PAGES
from handover.services.operations.installation_warnings import warnings_for_installations
from handover.services.operations.installations import INSTALLERS, PHOTOS, installation_of, record_installation
from portal.db.relations import refers_to_filter
from portal.generic.forms import form_page, query_text
from portal.web.routes import ProjectRequest

_MAX_ROOMS = 300


def show_installation_warnings(request: ProjectRequest, installations: Iterable[Installation]) -> None:
    installations = list(installations)
    warnings = warnings_for_installations(installations)
    for each in installations:
        for text in warnings.get(each.pk, []):
            messages.warning(request, f"{each.component or each.name}: {text}")


def _place_in_building(space: Space) -> tuple[Any, ...]:
    return (
        (space.floor and space.floor.elevation) or 0,
        natural_sort_key(str(space.floor or "")),
        natural_sort_key(space.name),
    )


def room_list(request: ProjectRequest) -> HttpResponse:
    words, live = query_text(request.GET, "q"), Q(components__withdrawn_at=None)
    done = current_records(request.actor, Installation).values("component")
    spaces = PAGES["space"].listing.apply_search(current_records(request.actor, Space), words).select_related("floor")
    spaces = spaces.annotate(
        total=Count("components", filter=live), done=Count("components", filter=live & Q(components__in=done))
    )
    ordered = sorted(spaces, key=_place_in_building)
    assets = (
        PAGES["component"].listing.apply_search(PAGES["component"].rows(request.actor), words)[:20] if words else []
    )
    context = {
        "title": gettext("Record installations"),
        "spaces": ordered[:_MAX_ROOMS],
        "assets": assets,
        "words": words,
    }
    return render(request, "handover/operations/rooms.html", context | {"has_more": len(ordered) > _MAX_ROOMS})


def room_detail(request: ProjectRequest, pk: int) -> HttpResponse:
    space = get_object_or_404(current_records(request.actor, Space), pk=pk)
    assets = PAGES["component"].rows(request.actor).filter(spaces=space).select_related("product_type")
    done = set(
        current_records(request.actor, Installation).filter(component__spaces=space).values_list("component", flat=True)
    )
    context = {
        "title": f"{space} {space.description}".strip(),
        "kicker": gettext("Record installations"),
        "space": space,
        "assets": [
            (asset, asset.pk in done) for asset in sorted(assets, key=lambda asset: natural_sort_key(asset.name))
        ],
        "items": current_records(request.actor, Installation).filter(spaces=space, component=None),
    }
    return render(request, "handover/operations/room.html", context)


def install_asset(request: ProjectRequest, pk: int) -> HttpResponse:
    asset = get_object_or_404(current_records(request.actor, Component), pk=pk)
    old, space = installation_of(asset), asset.spaces.filter(withdrawn_at=None).first()
    back = space.url("install") if space else asset.get_absolute_url()
    initial: dict[str, Any] = {"installed_on": timezone.localdate()}
    if old:
        initial = {name: getattr(old, name, None) for name in InstallationForm.base_fields}
        initial["seen"] = old.modified_at.isoformat()

    def save(form: InstallationForm) -> HttpResponse:
        photos, seen = form.cleaned_data["photos"], form.cleaned_data["seen"]
        saved = record_installation(
            actor=request.actor, component=asset, values=form.changed_values(old), seen=seen, photos=photos
        )
        messages.success(request, gettext("The installation of {asset} was recorded.").format(asset=asset))
        show_installation_warnings(request, [saved])
        return redirect(back)

    return form_page(
        request,
        InstallationForm,
        save,
        initial=initial,
        template="handover/operations/install.html",
        title=asset.name,
        kicker=", ".join(map(str, filter(None, [asset.product_type, space]))),
        kind=asset.product_type,
        photos=photos_of(request, old) if old else [],
        back=back,
    )


def photos_of(request: ProjectRequest, installation: Installation) -> QuerySet[DocumentLink]:
    links = PAGES["documentlink"].rows(request.actor).filter(category=PHOTOS)
    return links.filter(refers_to_filter(DocumentLink, "subject", installation))


def add_room_item(request: ProjectRequest, pk: int) -> HttpResponse:
    space = get_object_or_404(current_records(request.actor, Space), pk=pk)

    def save(form: RoomItemForm) -> HttpResponse:
        values = form.changed_values(None) | {"spaces": [space]}
        show_installation_warnings(
            request, [record_installation(actor=request.actor, values=values, photos=form.cleaned_data["photos"])]
        )
        return redirect(space.url("install"))

    return form_page(
        request,
        partial(RoomItemForm, types=current_records(request.actor, ProductType)),
        save,
        initial={"installed_on": timezone.localdate()},
        template="handover/operations/install.html",
        title=gettext("Add an item"),
        kicker=str(space),
        back=space.url("install"),
    )


def scan_label(request: ProjectRequest, pk: int) -> HttpResponse:
    """Redirect from a label's QR code. Labels outlast construction, so only installers get the installation form."""
    asset = get_object_or_404(Component, pk=pk)
    return redirect(asset.url("install" if request.actor.has(INSTALLERS) and not asset.withdrawn_at else "detail"))
