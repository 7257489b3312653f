"""The menu, which follows the process and shows only what the actor may open."""

from functools import cache
from typing import Any

from django.http import HttpRequest
from django.urls import resolve, reverse
from django.utils.translation import gettext, gettext_noop

from documents.access import VISITORS
from handover.views.kinds import PAGES
from portal.roles import Roles


def _kinds(names: str) -> list[tuple[str, str]]:
    return [(PAGES[kind].title, f"{kind}_list") for kind in names.split()]


SECTIONS = {
    gettext_noop("Home"): [(gettext_noop("Home"), "project_home")],
    gettext_noop("Facility"): [
        *_kinds("space floor"),
        (gettext_noop("Floor plans"), "plans_of_floors"),
        *_kinds("zone facility"),
        (gettext_noop("Site set-up"), "site_setup"),
        *_kinds("site sitefeature contact"),
    ],
    gettext_noop("Assets"): _kinds("component producttype system assembly connection attribute coordinate impact"),
    gettext_noop("Submittals"): [
        (gettext_noop("Register"), "registeritem_list"),
        (gettext_noop("Schedule"), "schedule_list"),
        (gettext_noop("Requests to us"), "request_list"),
        (gettext_noop("Upload links"), "uploadlink_list"),
    ],
    gettext_noop("Documents"): [
        (gettext_noop("Documents"), "document_list"),
        (gettext_noop("Uploads"), "batch_list"),
        *_kinds("documentlink manual instruction test certification"),
        (gettext_noop("Downloads"), "download_list"),
    ],
    gettext_noop("Operations"): [
        *_kinds("installation"),
        (gettext_noop("Record on site"), "install_rooms"),
        *_kinds("warranty spare"),
        (gettext_noop("Job plans"), "plan_list"),
        *_kinds("job"),
        (gettext_noop("Calendar"), "maintenance_calendar"),
        *_kinds("resource"),
        (gettext_noop("Training"), "training"),
    ],
    gettext_noop("Issues"): [
        *_kinds("issue"),
        (gettext_noop("Follow-up work"), "followup_list"),
        (gettext_noop("Bid issues"), "bidissue_list"),
    ],
    gettext_noop("Handover"): [
        (gettext_noop("Packages"), "package_list"),
        (gettext_noop("Gaps"), "gap_list"),
        (gettext_noop("Quality checks"), "qualitycheck_list"),
        (gettext_noop("Reports and exports"), "export_list"),
        (gettext_noop("Imports"), "import_list"),
        (gettext_noop("Model checks"), "modelcheck_list"),
        (gettext_noop("Audit log"), "project_log"),
    ],
    gettext_noop("Settings"): [
        (gettext_noop("Team"), "team"),
        (gettext_noop("Project"), "project_settings"),
        (gettext_noop("Submittals"), "submittal_lists"),
        (gettext_noop("Document control"), "document_conventions"),
        (gettext_noop("Vault"), "vault"),
        (gettext_noop("Classification"), "classification_settings"),
        (gettext_noop("Handover"), "handover_settings"),
        (gettext_noop("IFC models"), "model_settings"),
    ],
}


@cache
def _page(name: str) -> tuple[str, Roles]:
    """A page's path below a project's home, and who may open it."""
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
            path, roles = _page(name)
            if actor.has(roles):
                url = home + path
                is_current = request.path == url or (name != "project_home" and request.path.startswith(url))
                links.append({"label": gettext(text), "url": url, "is_current": is_current})
        if links and label == "Settings":
            links.append({"label": gettext("Django admin"), "url": reverse("admin:index"), "is_current": False})
        if links:
            is_current = any(link["is_current"] for link in links)
            sections.append({"label": gettext(label), "url": links[0]["url"], "links": links, "is_current": is_current})
    return {"navigation": sections, "home": home, "may_search": actor.has(VISITORS)}
