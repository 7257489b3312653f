"""The menu, which follows the process and shows only what the actor may open."""

from functools import cache
from typing import Any

from django.http import HttpRequest
from django.urls import resolve, reverse

from documents.access import VISITORS
from handover.views.kinds import PAGES
from portal.roles import Roles


def _kinds(names: str) -> list[tuple[str, str]]:
    return [(PAGES[kind].title, f"{kind}_list") for kind in names.split()]


SECTIONS = {
    "Home": [("Home", "project_home")],
    "Facility": [
        *_kinds("space floor"),
        ("Floor plans", "plans_of_floors"),
        *_kinds("zone facility"),
        ("Site set-up", "site_setup"),
        *_kinds("site sitefeature contact"),
    ],
    "Assets": _kinds("component producttype system assembly connection attribute coordinate impact"),
    "Submittals": [
        ("Register", "registeritem_list"),
        ("Schedule", "schedule_list"),
        ("Requests to us", "request_list"),
        ("Upload links", "uploadlink_list"),
    ],
    "Documents": [
        ("Documents", "document_list"),
        ("Uploads", "batch_list"),
        *_kinds("documentlink manual instruction test certification"),
        ("Downloads", "download_list"),
    ],
    "Operations": [
        *_kinds("installation"),
        ("Record on site", "install_rooms"),
        *_kinds("warranty spare"),
        ("Job plans", "plan_list"),
        *_kinds("job"),
        ("Calendar", "maintenance_calendar"),
        *_kinds("resource"),
        ("Training", "training"),
    ],
    "Issues": [*_kinds("issue"), ("Follow-up work", "followup_list"), ("Bid issues", "bidissue_list")],
    "Handover": [
        ("Packages", "package_list"),
        ("Gaps", "gap_list"),
        ("Quality checks", "qualitycheck_list"),
        ("Reports and exports", "export_list"),
        ("Imports", "import_list"),
        ("Model checks", "modelcheck_list"),
        ("Audit log", "project_log"),
    ],
    "Settings": [
        ("Team", "team"),
        ("Project", "project_settings"),
        ("Submittals", "submittal_lists"),
        ("Document control", "document_conventions"),
        ("Vault", "vault"),
        ("Classification", "classification_settings"),
        ("Handover", "handover_settings"),
        ("IFC models", "model_settings"),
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
                links.append({"label": text, "url": url, "is_current": is_current})
        if links and label == "Settings":
            links.append({"label": "Django admin", "url": reverse("admin:index"), "is_current": False})
        if links:
            is_current = any(link["is_current"] for link in links)
            sections.append({"label": label, "url": links[0]["url"], "links": links, "is_current": is_current})
    return {"navigation": sections, "home": home, "may_search": actor.has(VISITORS)}
