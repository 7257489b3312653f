"""Every route of the URL resolver, by every method, for every kind of visitor, on the rows of two projects.

The rules below are written from the design, not taken from the code. A route that they do not name fails.
"""

import json
import re
from dataclasses import dataclass

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from handover.models import UploadLink
from handover.services.submittals.links import revoke_links
from portal.models import User
from portal.services.tokens import create_token
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import in_project
from tests.support.portal import client_of
from tests.support.world import World

pytestmark = pytest.mark.xdist_group("access")
ADMIN = {"admin"}
CONTRACTOR = {"contractor"}
EDITORS = ADMIN | {"representative", "designer", "contractor"}
TEAM = EDITORS | {"reviewer"}
UPLOADERS = TEAM | {"supplier"}
READERS = TEAM | {"owner"}
BIDDER = {"bidder"}
BID_MANAGERS = ADMIN | {"representative", "designer"}
MEMBERS = READERS | {"supplier", "bidder"}
SIGNED_IN = MEMBERS | {"outsider"}
ANYONE = SIGNED_IN | {"anonymous"}
NOBODY = frozenset()
VISITORS = sorted(ANYONE | {"operator"})
# These visitors are marked `thorough`, so that `make test` stays quick. CI runs them all.
SLOW = ("operator", "designer", "representative", "reviewer", "owner", "bidder")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


@dataclass(frozen=True)
class Rule:
    """Who gets through. None is a method that is not offered."""

    get: set | None = None
    post: set | None = None
    operator: bool = True
    patch: set | None = None
    put: set | None = None


def form(who):
    return Rule(who, who)


RECORD_EDITORS = {
    "facility site sitefeature floor zone": {"designer"},
    "space producttype component system assembly connection attribute coordinate impact": {"designer", "contractor"},
    "installation warranty spare resource job manual instruction test certification": {"contractor"},
    "pasttransmittal": {"contractor"},
    "pastaction": {"representative"},
    "contact documentlink issue": EDITORS,
    "registeritem": {"designer", "contractor"},
    "schedule": {"contractor"},
}
REGISTER_KINDS = ("registeritem", "schedule", "pasttransmittal", "pastaction")
RESULT_PAGES = ("copy", "download", "source", "page", "attachment")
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
    "version_thumbnail": Rule(READERS),
    **dict.fromkeys(["version_view", "version_source", "version_page", "version_compare"], Rule(READERS)),
    "version_move": form(ADMIN | {"representative"}),
    **{f"documents_{verb}": form(EDITORS) for verb in ("share", "publish", "archive")},
    "download_list": Rule(TEAM),
    **dict.fromkeys(["document_conventions", "vault"], form(ADMIN)),
    "search": Rule(READERS | {"supplier"}),
    # The batch and the token are the admin's.
    **dict.fromkeys(["batch_list", "batch_add"], Rule(UPLOADERS)),
    "batch_detail": Rule(ADMIN, ADMIN, operator=False),
    "token_list": form(MEMBERS),
    # The task is the admin's.
    "task_cancel": Rule(post=ADMIN),
    "task_queue": Rule(NOBODY),
    **dict.fromkeys(["operator_projects", "operator_people", "operator_log", "operator_export_file"], Rule(NOBODY)),
    **{
        f"operator_{page}": form(NOBODY)
        for page in ("archive", "reopen", "export", "export_delete", "delete", "erase", "second_factor")
    },
    **dict.fromkeys(["export_delete", "exports_delete_old"], form(ADMIN)),
    "token_revoke": Rule(post=ADMIN),
    # The import is the admin's, and stays on that side.
    "import_list": Rule(EDITORS),
    "import_add": form(EDITORS),
    **dict.fromkeys(["import_detail", "import_download", "import_findings"], Rule(ADMIN)),
    **dict.fromkeys(["import_preview", "import_discard", "import_apply"], Rule(post=ADMIN)),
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
    **dict.fromkeys(["bidfile_view", "bidfile_source", "bidfile_page"], Rule(READERS | BIDDER)),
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
    **dict.fromkeys(["pick_list_edit", "classification_import"], form(ADMIN)),
    "export_package": Rule(post=ADMIN | {"representative"}),
    **dict.fromkeys(["export_register", "export_specsintact", "export_register-pdf"], Rule(post=TEAM)),
    "submittal_lists": form(ADMIN),
    "import_columns": form(ADMIN),
    **dict.fromkeys(["items_import", "items_generate", "registeritem_split"], form(ADMIN | {"designer", "contractor"})),
    "items_remind": form(CONTRACTOR | {"representative"}),
    **dict.fromkeys(["log_views", "log_columns"], Rule(post=TEAM)),
    "items_changes": Rule(TEAM),
    "items_accept_changes": Rule(post={"representative"}),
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
    "transmittal_delegate": Rule(post={"representative"}),
    "reviewroute_list": Rule({"representative"}),
    **{f"reviewroute_{page}": form({"representative"}) for page in ("add", "detail", "remove", "apply")},
    "review_reassign": form({"representative"}),
    "assignment_reassign": form(CONTRACTOR),
    "transmittal_recommend": Rule(post={"reviewer"}),
    "transmittal_comment": Rule(post={"representative", "reviewer"}),
    "registeritem_void": form({"representative"}),
    "registeritem_recall": form(CONTRACTOR),
    **dict.fromkeys(["items_transmit", "bundle_recall"], form(CONTRACTOR)),
    **{f"bundle_{page}": Rule(TEAM) for page in ("list", "detail", "cover")},
    "bundle_act": Rule(post={"representative"}),
    "bundle_recommend": Rule(post={"reviewer"}),
    "stamp_settings": form(ADMIN | {"representative"}),
    "reviewedcopy_view": form(TEAM),
    **{f"reviewedcopy_{page}": Rule(TEAM) for page in ("download", "source", "page")},
    "transmittedfile_marked_up": Rule(TEAM),
    **dict.fromkeys(["transmittal_feed", "transmittedfile_compare"], Rule(TEAM)),
    **dict.fromkeys(["version_markup", "version_feed"], Rule(CONTRACTOR)),
    # The attachment is the representative's, and has not been sent.
    "attachment_download": Rule({"representative", "reviewer"}),
    **dict.fromkeys(["items_distribute", "registeritem_distribute", "distribution_settings"], form(CONTRACTOR)),
    **dict.fromkeys(["submittal_reports", "submittal_reports_pdf"], Rule(TEAM)),
    **dict.fromkeys(["default_suppliers", "items_ask_defaults"], form(CONTRACTOR)),
    "registeritem_send_result": Rule(post=CONTRACTOR),
    **{f"request_result_{page}": Rule({"supplier"}, operator=False) for page in RESULT_PAGES},
    # Whoever holds an upload link gets through.
    **{f"guest_result_{page}": Rule(ANYONE) for page in RESULT_PAGES},
    **dict.fromkeys(["guest_list", "guest_file"], Rule(ANYONE)),
    **{f"guest_{page}": form(ANYONE) for page in ("detail", "pass", "absent", "decline")},
}
API_RULES = {
    "project": Rule(MEMBERS),
    "task_cancel": Rule(post=ADMIN),
    **dict.fromkeys(["search", "document_list"], Rule(READERS | UPLOADERS)),
    "document_detail": Rule(READERS, patch=EDITORS),
    "version_list": Rule(READERS | UPLOADERS, UPLOADERS),
    **dict.fromkeys(["version_detail", "version_file"], Rule(READERS)),
    "version_move": Rule(post=ADMIN | {"representative"}),
    "batch_list": form(UPLOADERS),
    **dict.fromkeys(["batch_uploads", "batch_filing"], Rule(ADMIN, ADMIN, operator=False)),
    "upload_detail": Rule(ADMIN, operator=False),
    "upload_part": Rule(put=ADMIN, operator=False),
    **dict.fromkeys(["upload_complete", "upload_cancel"], Rule(post=ADMIN, operator=False)),
    **dict.fromkeys(["register", "transmittal_list", "transmittal_detail"], Rule(TEAM)),
    **dict.fromkeys(["items_accept", "items_concur"], Rule(post={"representative"})),
    **{f"registeritem_{step}": Rule(post={"representative"}) for step in ("act", "reviewers", "reopen", "void")},
    **dict.fromkeys(["reviewroute_list", "reviewroute_detail"], form({"representative"})),
    **dict.fromkeys(["reviewroute_remove", "reviewroute_apply"], Rule(post={"representative"})),
    **dict.fromkeys(["registeritem_delegate", "review_reassign"], Rule(post={"representative"})),
    "assignment_reassign": Rule(post=CONTRACTOR),
    "registeritem_recommend": Rule(post={"reviewer"}, operator=False),
    "comment_add": Rule(TEAM, {"representative", "reviewer"}),
    "draft_markup": Rule(post=CONTRACTOR),
    **dict.fromkeys(["items_transmit", "bundle_recall"], Rule(post=CONTRACTOR)),
    **{f"bundle_{page}": Rule(TEAM) for page in ("list", "detail", "cover")},
    "bundle_act": Rule(post={"representative"}),
    "bundle_recommend": Rule(post={"reviewer"}),
    "request_share": Rule(post={"supplier"}, operator=False),
    # The comment and the attachment are the representative's, and have not been sent.
    **{f"comment_{how}": Rule(post={"representative"}, operator=False) for how in ("change", "withdraw", "restore")},
    **dict.fromkeys(["comment_check", "attachment_add"], Rule(post={"representative", "reviewer"})),
    "registeritem_leave_out": Rule(post={"representative"}),
    "attachment_withdraw": Rule(post={"representative"}, operator=False),
    "attachment_download": Rule({"representative", "reviewer"}),
    "reviewedcopy_download": Rule(TEAM),
    "items_dates": Rule(post=ADMIN | CONTRACTOR),
    **dict.fromkeys(["items_generate", "registeritem_split"], Rule(post=ADMIN | {"designer", "contractor"})),
    "items_remind": Rule(post=CONTRACTOR | {"representative"}),
    "items_log": Rule(TEAM),
    "items_changes": Rule(TEAM),
    "items_accept_changes": Rule(post={"representative"}),
    **dict.fromkeys(["assignment_list", "draft_list"], Rule(CONTRACTOR)),
    **dict.fromkeys(["items_assign", "assignment_remind", "assignment_cancel"], Rule(post=CONTRACTOR)),
    **{f"draft_{step}": Rule(post=CONTRACTOR) for step in ("take", "return", "remove")},
    **{f"registeritem_{step}": Rule(post=CONTRACTOR) for step in ("files", "transmit", "recall")},
    "request_list": Rule(CONTRACTOR | {"supplier"}),
    **dict.fromkeys(["items_distribute", "registeritem_distribute"], Rule(post=CONTRACTOR)),
    **dict.fromkeys(["submittal_reports", "submittal_reports_pdf"], Rule(TEAM)),
    "default_suppliers": form(CONTRACTOR),
    "items_ask_defaults": Rule(post=CONTRACTOR),
    "distribution_list": Rule(CONTRACTOR),
    "distribution_settings": form(CONTRACTOR),
    "result_list": Rule(CONTRACTOR | {"supplier"}),
    **{f"result_{page}": Rule({"supplier"}, operator=False) for page in ("detail", "download", "attachment")},
    "request_detail": Rule({"supplier"}, operator=False),
    **{
        f"request_{step}": Rule(post={"supplier"}, operator=False)
        for step in ("files", "draft", "complete", "decline", "absent", "pass")
    },
    "import_list": form(EDITORS),
    **dict.fromkeys(["import_detail", "modelcheck_detail"], Rule(ADMIN)),
    **dict.fromkeys(["import_apply", "import_files", "export_delete"], Rule(post=ADMIN)),
    "modelcheck_list": form(TEAM),
    **dict.fromkeys(["readiness", "gap_list"], Rule(READERS)),
    **dict.fromkeys(["export_list", "qualitycheck_list"], form(READERS)),
    **{
        f"{kind}_{page}": Rule(READERS) for kind in ("export", "qualitycheck", "package") for page in ("detail", "file")
    },
    "package_list": Rule(READERS, {"representative"}),
    "package_acknowledge": Rule(post={"owner"}),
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
        readers = RULES[f"{kind}_list"].get
        API_RULES |= {f"{kind}_list": Rule(readers, ADMIN | editors), f"{kind}_history": Rule(readers)}
        API_RULES[f"{kind}_detail"] = Rule(readers, patch=ADMIN | editors)
        API_RULES |= {f"{kind}_{step}": Rule(post=ADMIN | editors) for step in ("withdraw", "restore")}
        ADMIN_RULES[f"handover_{kind}_changelist"] = form(ANY_ADMIN)
        ADMIN_RULES |= {f"handover_{kind}_{page}": form(ADMIN) for page in ("add", "change")}
RULES |= {f"admin:{name}": rule for name, rule in ADMIN_RULES.items()}
RULES |= {f"api_{name}": rule for name, rule in API_RULES.items()}

# These touch only the visitor's own account. tests/portal has their rules; here, none may show or change a project.
PUBLIC = {"favicon", "api_docs", "api_schema", "api_unknown"}
OWN_ACCOUNT = {
    *(
        f"account_{name}"
        for name in ("login", "logout", "inactive", "reauthenticate", "change_password", "set_password", "name")
    ),
    *(f"account_reset_password{name}" for name in ("", "_done", "_from_key", "_from_key_done")),
    *(f"mfa_{name}" for name in ("index", "authenticate", "reauthenticate", "activate_totp", "deactivate_totp")),
    *(f"mfa_{name}_recovery_codes" for name in ("view", "generate", "download")),
    *("admin:login", "admin:logout", "invitation_accept"),
    *PUBLIC,
}
POSTED = {"version_move": {"state": "archived"}}
# A body that is well formed, so that the call gets as far as looking for its row.
SENT = {
    "version_move": {"state": "archived"},
    "batch_uploads": {"path": "a.pdf", "size": 1},
    "batch_filing": {"files": []},
    "import_apply": {"fingerprint": "none"},
    "request_absent": {"until": "2199-01-01"},
    "request_pass": {"email": "colleague@example.com"},
    "draft_return": {"note": "Again"},
    "draft_remove": {"version": 0},
    "registeritem_transmit": {"step": 0, "files": []},
    "registeritem_distribute": {"step": 0, "recipients": []},
    "registeritem_reviewers": {"step": 0, "reviewers": []},
    "registeritem_delegate": {"step": 0, "delegate": None},
    "reviewroute_detail": {"scope": "99"},
    "registeritem_act": {"step": 0, "name": "Approved"},
    "registeritem_void": {"step": 0, "reason": "Wrong item"},
    "registeritem_recall": {"step": 0},
    "bundle_act": {"items": [{"submittal": 0, "step": 0, "name": "Approved"}]},
    "bundle_recommend": {"items": [{"submittal": 0, "name": "Approved"}]},
    "request_share": {"requests": [0]},
    "registeritem_split": {"titles": ["Hinges"]},
    "registeritem_reopen": {"step": 0, "note": "Again"},
}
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
    model = name.split("_")[name.startswith(("admin:", "api_"))] if {"pk", "object_id"} & set(arguments) else None
    # A reviewer is refused on an item that they were not asked to review.
    row = rows["transmittal"].item_id if name == "api_registeritem_recommend" else model and rows[model].pk
    known = {
        "project": world.project.slug,
        "slug": world.project.slug,
        "pk": row,
        "object_id": row,
        "other": row,
        "app_label": "handover",
    }
    known |= {"number": 1, "version_id": rows["guest_version" if model == "guest" else "draft_version"].pk}
    known |= {"token": world.link if name.startswith("guest_") else "unknown", "uidb36": "1", "key": "unknown"}
    known |= {"name": "JobType", "user_id": world.rows["user"].pk}
    if "result_" in name and "pk" in arguments:
        result = "guest_result" if name.startswith("guest_") else "result"
        known |= {f"{kind}_id": rows[f"{result}_{kind}"].pk for kind in ("copy", "attachment")}
        known["pk"] = rows[result].pk
    query = f"?in={world.project.slug}" if name.startswith("admin:") and name.endswith("_add") else ""
    query = (
        ""
        if "classification" in name
        else {"asset_labels": "?q=Boiler", "search": "?q=released", "api_search": "?q=released"}.get(name, query)
    )
    return reverse(name, kwargs={argument: known[argument] for argument in arguments}) + query


def browse(client, method, name, path):
    return client.post(path, POSTED.get(name, {})) if method == "POST" else client.generic(method, path)


def call(client, method, name, path):
    """By the visitor's token."""
    headers = {"Authorization": f"Bearer {client.token}"} if hasattr(client, "token") else {}
    if method == "POST" and name.endswith("_files"):
        return client.post(path, {"files": SimpleUploadedFile("a.txt", b"a")}, headers=headers)
    body = {"etag": "none"} if method == "PATCH" else SENT.get(name, {})
    body = {"transmittal": 0, "name": "Approved"} if name == "registeritem_recommend" else body
    return client.generic(method, path, json.dumps(body), "application/json", headers=headers)


def visit(client, method, name, path):
    """The response and the rows that it wrote, which are then rolled back."""
    writes = []

    def watch(execute, sql, *rest):
        writes.extend([sql] * bool(WRITE.match(sql)))
        return execute(sql, *rest)

    cookies = client.cookies.copy()
    with transaction.atomic(), connection.execute_wrapper(watch):
        response = (call if name.startswith("api_") else browse)(client, method, name.removeprefix("api_"), path)
        transaction.set_rollback(True)
    client.cookies = type(client.cookies)({key: morsel.value for key, morsel in cookies.items()})
    return response, writes


def refusal(response):
    if response.status_code == 401 or (response.status_code == 302 and "/login/" in response.url):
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
@pytest.mark.parametrize(
    "visitor", [pytest.param(each, marks=[pytest.mark.thorough] * (each in SLOW)) for each in VISITORS]
)
def test_every_route_and_method(worlds, visitor):
    ours, theirs = worlds
    if visitor == "operator":
        actor = Actor.for_user(User.objects.create_superuser("operator@example.com"), ours.project)
    else:
        actor = (ours.actors | {"outsider": theirs.actors["admin"]}).get(visitor)
    client = client_of(actor) if actor else Client()
    if actor:
        client.token = create_token(actor=actor, name="A program", days=1, may_write=True)
    hidden = {"operator": None, "outsider": "ours"}.get(visitor, "theirs")
    wrong = []
    for number, (name, arguments) in enumerate(routes(), start=VISITORS.index(visitor)):
        rule, path = RULES.get(name), address(name, arguments, ours, ours.rows)
        open_methods = []
        # All try what a route offers. The admin always tries GET and POST, and all take the others in turn.
        offered = [method for method in METHODS if getattr(rule, method.lower(), None) is not None]
        for method in dict.fromkeys(
            (*offered, *(METHODS[:2] if visitor == "admin" else ()), *METHODS[number % 10 :][:1])
        ):
            who = getattr(rule, method.lower(), None)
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
                "told an outsider of the project": visitor == "outsider"
                and {"project", "slug"} & set(arguments)
                and refused not in (404, 405 * name.startswith("api_")),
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
            for method in offered if visitor == "admin" else open_methods:
                response, writes = visit(client, method, name, crossed)
                if not refusal(response) or writes:
                    wrong.append(f"{method} {name}: reached the other project's row ({response.status_code})")
    assert not wrong, "\n".join(wrong)


def shown(response, path):
    is_page = response.get("Content-Type", "").startswith(("text/html", "application/json"))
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
        rows |= {f"guest_{name}": rows[name] for name in ("result", "result_copy", "result_attachment")}
    for name, arguments in routes():
        if name.startswith("guest_") and (fault != "another company's" or "pk" in arguments):
            path = address(name, arguments, ours, rows)
            path = path.replace(ours.link, ours.link[::-1]) if fault == "unknown" else path
            for method in ("GET", "POST")[: 1 + bool(RULES[name].post)]:
                response, writes = visit(client, method, name, path)
                assert (response.status_code, writes) == (404, []), name
                assert "ours item" not in response.text
