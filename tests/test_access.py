"""Every route of the URL resolver, by every method, for every kind of visitor, on the rows of two projects.

The rules below are written from the design, not taken from the code. A route that they do not name fails.
"""

import re
from dataclasses import dataclass

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from handover.models import UploadLink
from handover.services.submittals.links import revoke_links
from portal.models import User
from portal.scoping import in_project
from tests.support.portal import client_of
from tests.support.world import World

ADMIN = {"admin"}
CONTRACTOR = {"contractor"}
EDITORS = ADMIN | {"representative", "designer", "contractor"}
TEAM = EDITORS | {"reviewer"}
READERS = TEAM | {"owner"}
BIDDER = {"bidder"}
BID_MANAGERS = ADMIN | {"representative", "designer"}
MEMBERS = READERS | {"supplier", "bidder"}
SIGNED_IN = MEMBERS | {"outsider"}
ANYONE = SIGNED_IN | {"anonymous"}
NOBODY = frozenset()
VISITORS = sorted(ANYONE | {"operator"})
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


@dataclass(frozen=True)
class Rule:
    """Who gets through. None is a method that is not offered."""

    get: set | None = None
    post: set | None = None
    operator: bool = True


def form(who):
    return Rule(who, who)


RECORD_EDITORS = {
    "facility site sitefeature floor zone": {"designer"},
    "space producttype component system assembly connection attribute coordinate impact": {"designer", "contractor"},
    "installation warranty spare resource job manual instruction test certification": {"contractor"},
    "pasttransmittal": {"contractor"},
    "pastaction": {"representative"},
    "contact documentlink issue": EDITORS,
    "registeritem": {"designer"},
    "schedule": {"contractor"},
}
REGISTER_KINDS = ("registeritem", "schedule", "pasttransmittal", "pastaction")
RULES = {
    "project_list": Rule(SIGNED_IN),
    "project_add": form(NOBODY),
    "project_home": Rule(MEMBERS),
    "project_settings": form(ADMIN),
    "project_log": Rule(TEAM),
    "choices": Rule(READERS),
    "team": Rule(ADMIN),
    "invitation_add": form(ADMIN),
    "invitation_revoke": Rule(post=ADMIN),
    "membership_edit": form(ADMIN),
    "membership_remove": form(ADMIN),
    # The document and its version are published, and came from the admin.
    "document_list": Rule(READERS | {"supplier"}),
    "document_add": form(TEAM | {"supplier"}),
    "document_detail": Rule(READERS),
    "document_edit": form(EDITORS),
    "document_upload": form(TEAM),
    "version_download": Rule(READERS),
    "version_move": Rule(post=ADMIN | {"representative"}),
    # The import is the admin's, and stays on that side.
    "import_list": Rule(EDITORS),
    "import_add": form(EDITORS),
    **dict.fromkeys(["import_detail", "import_download", "import_findings"], Rule(ADMIN)),
    **dict.fromkeys(["import_preview", "import_apply"], Rule(post=ADMIN)),
    **dict.fromkeys(["export_list", "export_detail", "export_download"], Rule(READERS)),
    **dict.fromkeys(["export_cobie", "export_report", "export_cobie2007-current"], Rule(post=READERS)),
    "export_cobie2007": Rule(post=EDITORS),
    **dict.fromkeys(["install_rooms", "space_install", "install_sheet"], Rule(ADMIN | CONTRACTOR)),
    **dict.fromkeys(
        ["space_install_item", "component_install", "install_grid", "install_import"], form(ADMIN | CONTRACTOR)
    ),
    **dict.fromkeys(["asset_labels", "component_scan", "warranties_ending", "warranties_none", "codes"], Rule(READERS)),
    **dict.fromkeys(["quote_list", "contact_quote", "plan_list", "job_plan", "training"], Rule(READERS)),
    **dict.fromkeys(["maintenance_calendar", "plans_of_floors", "floor_plan", "assets_unplaced"], Rule(READERS)),
    **dict.fromkeys(["classification_settings", "model_settings"], form(ADMIN)),
    **{f"export_{view}": Rule(post=READERS) for view in ("ifc2x3", "ifc4", "ifc-setup")},
    **dict.fromkeys(["site_setup", "facility_site"], Rule(READERS, ADMIN | {"designer"})),
    **dict.fromkeys(["site_systems", "site_countries", "followup_list"], Rule(READERS)),
    # The check is the admin's, and the work the reviewer's.
    "modelcheck_list": Rule(TEAM),
    "modelcheck_add": form(TEAM),
    "modelcheck_detail": Rule(ADMIN),
    "followup_finish": form(EDITORS | {"reviewer"}),
    **dict.fromkeys(["issue_respond", "issue_follow_up"], form(EDITORS)),
    **dict.fromkeys(
        ["bidissue_list", "bidissue_detail", "bidissue_download", "bidfile_detail"], Rule(READERS | BIDDER)
    ),
    **dict.fromkeys(["bidissue_add", "bidissue_amend"], form(BID_MANAGERS)),
    "bidissue_ask": form(BIDDER),
    "bidissue_subjects": Rule(BIDDER),
    "requestfile_detail": Rule(BID_MANAGERS | BIDDER),
    **dict.fromkeys(["export_inventory", "export_binder"], Rule(post=READERS)),
    **dict.fromkeys(["gap_list", "package_list", "package_detail", "package_download"], Rule(READERS)),
    **{f"qualitycheck_{page}": Rule(READERS) for page in ("list", "detail", "download")},
    "qualitycheck_add": form(READERS),
    "gap_request": form(CONTRACTOR),
    **dict.fromkeys(["handover_settings", "requirement_general", "requirement_add", "requirement_edit"], form(ADMIN)),
    "requirement_remove": Rule(post=ADMIN),
    "package_add": form({"representative"}),
    "package_acknowledge": form({"owner"}),
    "pick_list_edit": Rule(post=ADMIN),
    "export_package": Rule(post=ADMIN | {"representative"}),
    **dict.fromkeys(["export_register", "export_specsintact", "export_register-pdf"], Rule(post=TEAM)),
    "submittal_lists": form(ADMIN),
    "import_columns": form(ADMIN),
    **dict.fromkeys(["items_import", "items_generate"], form(ADMIN | {"designer"})),
    **dict.fromkeys(["items_import_dates", "items_dates"], form(ADMIN | CONTRACTOR)),
    "items_accept": Rule(post={"representative"}),
    "items_concur": form({"representative"}),
    **dict.fromkeys(["items_assign", "registeritem_files", "registeritem_transmit", "draft_return"], form(CONTRACTOR)),
    **dict.fromkeys(
        ["draft_take", "draft_remove", "assignment_remind", "assignment_cancel", "uploadlink_revoke"],
        Rule(post=CONTRACTOR),
    ),
    "uploadlink_list": Rule(CONTRACTOR),
    # The request is to the supplier's company, so not even the operator answers it.
    "request_list": Rule(CONTRACTOR | {"supplier"}),
    **{f"request_{page}": Rule({"supplier"}, {"supplier"}, False) for page in ("detail", "pass", "absent", "decline")},
    "request_file": Rule({"supplier"}, operator=False),
    **dict.fromkeys(["transmittal_detail", "transmittal_cover", "transmittedfile_page"], Rule(TEAM)),
    **{f"transmittal_{step}": Rule(post={"representative"}) for step in ("act", "reviewers", "reopen")},
    "transmittal_recommend": Rule(post={"reviewer"}),
    "transmittal_comment": Rule(post={"representative", "reviewer"}),
    # Whoever holds an upload link gets through.
    **dict.fromkeys(["guest_list", "guest_file"], Rule(ANYONE)),
    **{f"guest_{page}": form(ANYONE) for page in ("detail", "pass", "absent", "decline")},
}
# The outsider is an admin of the other project: the admin's lists open for them, but not this project's rows.
ANY_ADMIN = ADMIN | {"outsider"}
LISTS = ("classification", "classificationentry")
ADMIN_RULES = {
    **dict.fromkeys(["index", "app_list"], form(ANY_ADMIN)),
    "jsi18n": Rule(ANY_ADMIN),
    **dict.fromkeys(["portal_logentry_changelist", "documents_version_changelist"], form(ANY_ADMIN)),
    **dict.fromkeys(["portal_logentry_change", "documents_version_change"], Rule(ADMIN)),
    **{f"handover_{model}_changelist": form(ANY_ADMIN) for model in ("transmittal", "action")},
    **{f"handover_{model}_change": Rule(ADMIN) for model in ("transmittal", "action")},
    **{f"handover_{m}_{page}": form(ANY_ADMIN) for m in LISTS for page in ("changelist", "add")},
    **{f"handover_{model}_change": form(ADMIN) for model in LISTS},
    "handover_classification_import": form(ANY_ADMIN),
    "handover_classificationentry_delete": form(ADMIN),
    **{f"portal_{m}_{page}": form(NOBODY) for m in ("user", "company") for page in ("changelist", "change", "history")},
}
for kinds, editors in RECORD_EDITORS.items():
    for kind in kinds.split():
        RULES |= {
            f"{kind}_{page}": Rule(TEAM if kind in REGISTER_KINDS else READERS)
            for page in ("list", "detail", "history")
        }
        RULES |= {f"{kind}_{page}": form(ADMIN | editors) for page in ("add", "edit", "withdraw")}
        RULES[f"{kind}_restore"] = Rule(post=ADMIN | editors)
        ADMIN_RULES[f"handover_{kind}_changelist"] = form(ANY_ADMIN)
        ADMIN_RULES |= {f"handover_{kind}_{page}": form(ADMIN) for page in ("add", "change")}
RULES |= {f"admin:{name}": rule for name, rule in ADMIN_RULES.items()}

# These touch only the visitor's own account. tests/portal has their rules; here, none may show or change a project.
OWN_ACCOUNT = {
    *(
        f"account_{name}"
        for name in ("login", "logout", "inactive", "reauthenticate", "change_password", "set_password")
    ),
    *(f"account_reset_password{name}" for name in ("", "_done", "_from_key", "_from_key_done")),
    *(f"mfa_{name}" for name in ("index", "authenticate", "reauthenticate", "activate_totp", "deactivate_totp")),
    *(f"mfa_{name}_recovery_codes" for name in ("view", "generate", "download")),
    *("admin:login", "admin:logout", "invitation_accept"),
}
POSTED = {"version_move": {"state": "archived"}}
WRITE = re.compile(r'\s*(INSERT|UPDATE|DELETE)\b(?!.{0,12}"(django_session|portal_cache)")', re.IGNORECASE)


def routes(patterns=None, prefix="", arguments=()):
    """Each route's name and the names of its arguments."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        names = (*arguments, *pattern.pattern.regex.groupindex)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else prefix, names)
        else:
            yield f"{prefix}{pattern.name}", names


def address(name, arguments, world, rows):
    """The route in `world`'s project, on a row from `rows`."""
    model = name.split("_")[1 if name.startswith("admin:") else 0] if {"pk", "object_id"} & set(arguments) else None
    row = model and rows[model].pk
    known = {"project": world.project.slug, "pk": row, "object_id": row, "app_label": "handover"}
    known |= {"number": 1, "version_id": rows["guest_version" if model == "guest" else "draft_version"].pk}
    known |= {"token": world.link if name.startswith("guest_") else "unknown", "uidb36": "1", "key": "unknown"}
    query = f"?in={world.project.slug}" if name.startswith("admin:") and name.endswith("_add") else ""
    query = "" if "classification" in name else {"asset_labels": "?q=Boiler"}.get(name, query)
    return reverse(name, kwargs={argument: known[argument] for argument in arguments}) + query


def visit(client, method, name, path):
    """The response and the rows that it wrote, which are then rolled back."""
    writes = []

    def watch(execute, sql, *rest):
        writes.extend([sql] * bool(WRITE.match(sql)))
        return execute(sql, *rest)

    cookies = client.cookies.copy()
    with transaction.atomic(), connection.execute_wrapper(watch):
        response = client.post(path, POSTED.get(name, {})) if method == "POST" else client.generic(method, path)
        transaction.set_rollback(True)
    client.cookies = type(client.cookies)({key: morsel.value for key, morsel in cookies.items()})
    return response, writes


def refusal(response):
    if response.status_code == 302 and "/login/" in response.url:
        return "sign in"
    return response.status_code if response.status_code in (403, 404, 405) else None


def test_every_route_has_a_rule():
    assert {name for name, _ in routes()} == set(RULES) | OWN_ACCOUNT


@pytest.fixture(scope="module")
def worlds(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield World("ours"), World("theirs")
        transaction.set_rollback(True)


@pytest.mark.django_db
@pytest.mark.parametrize("visitor", VISITORS)
def test_every_route_and_method(worlds, visitor):
    ours, theirs = worlds
    if visitor == "operator":
        client = client_of(User.objects.create_superuser("operator@example.com"))
    else:
        actors = ours.actors | {"outsider": theirs.actors["admin"]}
        client = Client() if visitor == "anonymous" else client_of(actors[visitor])
    hidden = {"operator": None, "outsider": "ours"}.get(visitor, "theirs")
    wrong = []
    for number, (name, arguments) in enumerate(routes(), start=VISITORS.index(visitor)):
        rule, path = RULES.get(name), address(name, arguments, ours, ours.rows)
        open_methods = []
        # No route offers the other methods. The admin tries them all, and the other visitors take them in turn.
        for method in METHODS if visitor == "admin" else ("GET", "POST", *METHODS[2 + number % 9 :][:1]):
            who = {"GET": rule.get, "POST": rule.post}.get(method) if rule else None
            is_let_in = who is not None and (visitor in who or (visitor == "operator" and rule.operator))
            if name.startswith("admin:") and who is None and rule and (visitor in rule.get or visitor == "operator"):
                # Django's admin takes any other method for a GET, so those are tried only where that is refused.
                continue
            response, writes = visit(client, method, name, path)
            refused = refusal(response)
            open_methods += [method] * (not refused)
            faults = {
                "server error": response.status_code >= 500,
                "wrongly refused": is_let_in and refused,
                "wrongly let in": rule and not is_let_in and not refused,
                "wrote though refused": writes and not is_let_in,
                "told an outsider of the project": visitor == "outsider" and "project" in arguments and refused != 404,
                "did not ask to sign in": visitor == "anonymous"
                and rule
                and "token" not in arguments
                and refused != "sign in",
                "showed the other project": hidden
                and not name.startswith("guest_")
                and re.search(rf"(?i)\b{hidden}\b", shown(response, path)),
            }
            wrong += [f"{method} {name}: {fault} ({response.status_code})" for fault, found in faults.items() if found]

        crossed = address(name, arguments, ours, theirs.rows)
        if crossed != path and visitor in MEMBERS | {"operator"} and not (visitor == "operator" and "admin:" in name):
            # Who is refused this project's row is refused for their role, before any row is looked for.
            for method in ("GET", "POST") if visitor == "admin" else open_methods:
                response, writes = visit(client, method, name, crossed)
                if not refusal(response) or writes:
                    wrong.append(f"{method} {name}: reached the other project's row ({response.status_code})")
    assert not wrong, "\n".join(wrong)


def shown(response, path):
    is_page = response.get("Content-Type", "").startswith("text/html")
    return response.text.replace(path, "") if is_page else ""


@pytest.mark.django_db
@pytest.mark.parametrize("fault", ["expired", "revoked", "unknown", "another company's"])
def test_a_link_gives_nothing_else(worlds, client, fault):
    ours, rows = worlds[0], worlds[0].rows
    with in_project(ours.project):
        if fault == "expired":
            UploadLink.objects.update(expires_at=timezone.now())
        elif fault == "revoked":
            revoke_links(actor=ours.actors["contractor"], link_id=rows["uploadlink"].pk)
    if fault == "another company's":
        rows = rows | {"guest": rows["request"], "guest_version": rows["draft_version"]}
    for name, arguments in routes():
        if name.startswith("guest_") and (fault != "another company's" or "pk" in arguments):
            path = address(name, arguments, ours, rows)
            path = path.replace(ours.link, ours.link[::-1]) if fault == "unknown" else path
            for method in ("GET", "POST")[: 1 + bool(RULES[name].post)]:
                response, writes = visit(client, method, name, path)
                assert (response.status_code, writes) == (404, []), name
                assert "ours item" not in response.text
