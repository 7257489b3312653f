"""The menu, which follows the process and shows only what the actor may open."""

from functools import cache
from typing import Any

from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.functional import lazy
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from documents.access import DOCUMENT_VIEWERS
from handover.registry import PAGES
from portal.tenancy.roles import Roles


def _list_links(names: str) -> list[tuple[StrOrPromise, str]]:
    return [(lazy(getattr, str)(PAGES[kind], "title"), f"{kind}_list") for kind in names.split()]


SECTIONS: dict[StrOrPromise, list[tuple[StrOrPromise, str]]] = {
    gettext_lazy("Home"): [(gettext_lazy("Home"), "project_home")],
    gettext_lazy("Facility"): [
        *_list_links("space floor"),
        (gettext_lazy("Floor plans"), "plans_of_floors"),
        *_list_links("zone facility"),
        (gettext_lazy("Site set-up"), "site_setup"),
        *_list_links("site sitefeature contact"),
    ],
    gettext_lazy("Assets"): _list_links("component producttype system assembly connection attribute coordinate impact"),
    gettext_lazy("Submittals"): [
        (gettext_lazy("Register"), "registeritem_list"),
        (gettext_lazy("Schedule"), "schedule_list"),
        (gettext_lazy("Reports"), "submittal_reports"),
        (gettext_lazy("Bundles"), "bundle_list"),
        (gettext_lazy("Requests to us"), "request_list"),
        (gettext_lazy("Default suppliers"), "default_suppliers"),
        (gettext_lazy("Upload links"), "uploadlink_list"),
        (gettext_lazy("Sending results"), "distribution_settings"),
        (gettext_lazy("Reassign requests"), "assignment_reassign"),
        (gettext_lazy("Review routes"), "reviewroute_list"),
        (gettext_lazy("Reassign reviews"), "review_reassign"),
        (gettext_lazy("Review stamp"), "stamp_settings"),
    ],
    gettext_lazy("Documents"): [
        (gettext_lazy("Documents"), "document_list"),
        (gettext_lazy("Uploads"), "batch_list"),
        *_list_links("documentlink manual instruction test certification"),
        (gettext_lazy("Downloads"), "download_list"),
    ],
    gettext_lazy("Operations"): [
        *_list_links("installation"),
        (gettext_lazy("Record on site"), "install_rooms"),
        *_list_links("warranty spare"),
        (gettext_lazy("Job plans"), "plan_list"),
        *_list_links("job"),
        (gettext_lazy("Calendar"), "maintenance_calendar"),
        *_list_links("resource"),
        (gettext_lazy("Training"), "training"),
    ],
    gettext_lazy("Issues"): [
        *_list_links("issue"),
        (gettext_lazy("Follow-up work"), "followup_list"),
        (gettext_lazy("Bid issues"), "bidissue_list"),
    ],
    gettext_lazy("Handover"): [
        (gettext_lazy("Packages"), "package_list"),
        (gettext_lazy("Gaps"), "gap_list"),
        (gettext_lazy("Quality checks"), "qualitycheck_list"),
        (gettext_lazy("Reports and exports"), "export_list"),
        (gettext_lazy("Imports"), "import_list"),
        (gettext_lazy("Model checks"), "modelcheck_list"),
        (gettext_lazy("Audit log"), "project_log"),
    ],
    gettext_lazy("Settings"): [
        (gettext_lazy("Team"), "team"),
        (gettext_lazy("Project"), "project_settings"),
        (gettext_lazy("Submittals"), "submittal_lists"),
        (gettext_lazy("Document control"), "document_conventions"),
        (gettext_lazy("Vault"), "vault"),
        (gettext_lazy("Classification"), "classification_settings"),
        (gettext_lazy("Handover"), "handover_settings"),
        (gettext_lazy("IFC models"), "model_settings"),
    ],
}


@cache
def _path_and_roles(name: str) -> tuple[str, Roles]:
    """Return a page's path relative to the project's home, and the roles that may open it."""
    url, home = (reverse(each, args=["any"]) for each in (name, "project_home"))
    return url.removeprefix(home), resolve(url).func.roles_by_method["GET"]  # type: ignore[attr-defined]


def navigation(request: HttpRequest) -> dict[str, Any]:
    if not (actor := getattr(request, "actor", None)):
        return {}
    if actor.guest and request.resolver_match:
        return {"home": reverse("guest_list", args=[request.resolver_match.kwargs["token"]])}
    sections, home = [], actor.project.get_absolute_url()
    for label, entries in SECTIONS.items():
        links: list[dict[str, Any]] = []
        for text, name in entries:
            path, roles = _path_and_roles(name)
            if actor.has(roles):
                url = home + path
                is_current = request.path == url or (name != "project_home" and request.path.startswith(url))
                links.append({"label": text, "url": url, "is_current": is_current})
        if links and links[0]["url"] == home + _path_and_roles("team")[0]:
            links.append({"label": gettext("Django admin"), "url": reverse("admin:index"), "is_current": False})
        if links:
            is_current = any(link["is_current"] for link in links)
            # A section with one link takes that link's label: a bidder sees "Bid issues", not "Issues".
            label = label if len(links) > 1 else links[0]["label"]
            sections.append({"label": label, "url": links[0]["url"], "links": links, "is_current": is_current})
    return {"navigation": sections, "home": home, "may_search": actor.has(DOCUMENT_VIEWERS)}
