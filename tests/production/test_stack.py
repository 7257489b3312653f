"""The real stack: the main job through it, each of its parts stopped during work, and a backup of it.

It begins as an embedded installation's backup. The tests share it, and each has a project of its own.
"""

import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import stack as stacks
from tests.support.files import pump, sheets_of, small_building, workbook, zipped
from tests.support.forms import fields_in
from tests.support.packages import unpacked
from tests.support.pdfs import text_pdf
from tests.support.servers import manage
from tests.support.world import demo_workbook

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("stack")]
ALL = "admin representative contractor owner"
PROJECTS = ("main", "killed", "twice", "race", "store", "queue", "database")
SHEET = text_pdf("Impeller clearance")
NOTE = {"Name": "Flow", "SheetName": "Type", "RowName": "Pump", "Value": 2}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    (folder / "demo.xlsx").write_bytes(demo_workbook())
    (folder / "documents.zip").write_bytes(zipped({"loose.pdf": SHEET}))
    for command in (
        ["import_file", "moved", folder / "demo.xlsx", "--create", "--documents", folder / "documents.zip"],
        ["export_project", "moved", "cobie", folder / "before.xlsx"],
        ["backup", folder / "embedded.zip"],
    ):
        assert (done := manage(folder / "embedded", *command)).returncode == 0, done.stderr
    quick = {"PORTAL_TASK_LEASE_SECONDS": "4", "PORTAL_TASK_RECOVERY_SECONDS": "1", "S3_ATTEMPTS": "1"}
    with stacks.stack(folder, PORTAL_LOG_LEVEL="info", **quick) as made:
        made.manage("restore", folder / "embedded.zip")
        made.members = made.people({slug: [ALL] for slug in PROJECTS})
        made.start()
        yield made


def member(stack, slug):
    return stack.members[f"{slug} {ALL}"]


def previewed(visitor, **changed):
    files = {"file": ("in.xlsx", workbook(**small_building(Attribute=[NOTE], **changed)))}
    files["documents"] = ("documents.zip", zipped({"d/p.pdf": SHEET}))
    return visitor.ended("imports", visitor.api("POST", "imports/", files=files))


def applying(visitor, shown):
    return visitor.post(f"imports/{shown['id']}/apply/", fingerprint=shown["preview"]["fingerprint"])


def assets(visitor):
    return sorted(each["name"] for each in visitor.get("assets/")["results"])


def test_the_main_job(stack, tmp_path):
    visitor = member(stack, "main")
    assert visitor.ended("imports", applying(visitor, previewed(visitor)))["applied_at"]
    item = visitor.post("submittals/", name="Pump manual", product_type=visitor.get("types/")["results"][0]["id"])["id"]
    draft = visitor.api(
        "POST", f"submittals/{item}/files/", files={"files": ("manual.pdf", manual := text_pdf("Greasing"))}
    )
    visitor.post(
        f"submittals/{item}/transmit/", step=0, files=[{"version": draft["versions"][0]["id"]}], is_certified=True
    )
    visitor.post(f"submittals/{item}/act/", step=1, name="Approved")
    package = visitor.ended("packages", visitor.post("packages/", reason="Early"))
    data = unpacked(visitor.get(f"packages/{package['id']}/file/"), tmp_path)
    assert {path.read_bytes() for path in (data / "documents").iterdir()} == {SHEET, manual}
    assert visitor.post(f"packages/{package['id']}/acknowledge/")["acknowledged_at"]
    assert all("Pump data" in visitor.page("search/?q=impeller").text for _ in stack.webs)
    assert not [path for path in stack.folder.glob("w*-?/**/*") if path.is_file()]


def test_logs_carry_the_requests_id_and_no_token(stack):
    response = member(stack, "main").send("GET", "/upload/a-secret-token/")
    log = (stack.folder / "log").read_text()
    assert f"[{response.headers['X-Request-ID']}] portal.requests: GET /upload/.../ 404" in log
    assert "a-secret-token" not in log


def kill_the_workers(stack, arrived):
    arrived()
    for worker in stack.workers:
        worker.stop()


def test_workers_are_killed_in_an_import_and_in_a_package(stack, tmp_path):
    visitor = member(stack, "killed")
    shown = previewed(visitor)
    # The assets are written by then, and not the attributes.
    with stack.held_at("handover_attribute") as arrived:
        applying(visitor, shown)
        kill_the_workers(stack, arrived)
    assert assets(visitor) == []
    stack.workers[0].start()
    assert (visitor.ended("imports", shown)["task"]["state"], assets(visitor)) == ("done", ["P-1", "P-2"])

    # The package is stored by then, and its row not committed.
    with stack.held_at("handover_package_versions") as arrived:
        package = visitor.post("packages/", reason="Early")
        kill_the_workers(stack, arrived)
    assert visitor.get(f"packages/{package['id']}/")["number"] is None
    for worker in stack.workers:
        worker.start()
    assert visitor.ended("packages", package)["number"] == 1
    assert (unpacked(visitor.get(f"packages/{package['id']}/file/"), tmp_path) / "cobie.xlsx").exists()


def test_a_form_that_is_sent_twice_at_once_acts_once(stack):
    visitor = member(stack, "twice")
    values = fields_in(visitor.page("submittals/new/").text) | {"name": "Once"}
    with ThreadPoolExecutor() as pool:
        sent = [
            pool.submit(visitor.send, "POST", "/p/twice/submittals/new/", data=values, allow_redirects=False)
            for _ in range(2)
        ]
    (address,) = {each.result().headers["Location"] for each in sent}
    assert [f"/p/twice/submittals/{each['id']}/" for each in visitor.get("submittals/")["results"]] == [address]


def test_two_imports_at_once_take_turns(stack):
    visitor = member(stack, "race")
    both = [previewed(visitor, Component=[pump(number)]) for number in (1, 2)]
    with stack.held_at("handover_attribute") as arrived:
        for shown in both:
            applying(visitor, shown)
        arrived(2)
    first, second = sorted((visitor.ended("imports", shown) for shown in both), key=lambda each: not each["applied_at"])
    assert (bool(first["applied_at"]), second["preview"]["is_renewed"], len(assets(visitor))) == (True, True, 1)
    visitor.ended("imports", applying(visitor, second))
    assert (assets(visitor), visitor.get("facilities/")["count"]) == (["P-1", "P-2"], 1)


def test_the_queue_stops_during_work(stack):
    visitor = member(stack, "queue")
    shown = previewed(visitor)
    with stack.held_at("handover_attribute") as arrived:
        applying(visitor, shown)
        arrived()
        stack.queue.stop()
    assert visitor.ended("imports", shown)["applied_at"]
    export = visitor.post("exports/", format="cobie")
    assert "The queue cannot be reached" in visitor.page(f"exports/{export['id']}/").text
    assert visitor.send("GET", "/readyz").json() == {"database": "up", "store": "up", "queue": "down"}
    stack.queue.start()
    assert visitor.ended("exports", export)["sha256"]


def test_the_database_stops_during_work(stack):
    visitor = member(stack, "database")
    shown = previewed(visitor)
    with stack.held_at("handover_attribute") as arrived:
        applying(visitor, shown)
        arrived()
        stack.database.stop()
    for response in (visitor.page(), visitor.call("GET", "assets/")):
        assert (response.status_code, "The database cannot be reached" in response.text) == (503, True)
    assert (visitor.send("GET", "/healthz").status_code, visitor.send("GET", "/readyz").status_code) == (200, 503)
    stack.database.start()
    assert (visitor.ended("imports", shown)["task"]["state"], assets(visitor)) == ("done", ["P-1", "P-2"])


def test_the_store_stops_during_work(stack):
    visitor = member(stack, "store")
    visitor.ended("imports", applying(visitor, previewed(visitor)))
    with stack.held_at("documents_deposit") as arrived:
        export = visitor.post("exports/", format="cobie")
        arrived()
        stack.store.stop()
    failed = visitor.ended("exports", export)
    assert (failed["sha256"], "The file store failed" in failed["task"]["error"]) == ("", True)
    refused = visitor.call("POST", "versions/", files={"file": ("a.pdf", b"%PDF-")})
    assert (refused.status_code, visitor.get("versions/")["count"]) == (503, 1)
    stack.store.start()
    assert visitor.ended("exports", visitor.post("exports/", format="cobie"))["sha256"]


def test_after_all_that_the_vault_is_clean_and_what_was_restored_exports_the_same(stack):
    assert stack.manage("verify_vault").endswith("Faults: 0.\n")
    stack.manage("export_project", "moved", "cobie", stack.folder / "between.xlsx")
    before, between = (sheets_of((stack.folder / f"{name}.xlsx").read_bytes()) for name in ("before", "between"))
    assert (before, len(before["Component"]) > 5) == (between, True)


def test_a_backup_made_while_in_use_moves_back_and_an_altered_one_is_refused(stack):
    visitor, folder, added = member(stack, "twice"), stack.folder, 0
    with ThreadPoolExecutor() as pool:
        backup = pool.submit(stack.manage, "backup", folder / "stack.zip")
        while not backup.done():
            visitor.api("POST", "versions/", files={"file": ("a.txt", str(added := added + 1))})
    assert "Lost or damaged in the store: 0" in backup.result()
    for command in (
        ["restore", folder / "stack.zip"],
        ["verify_vault"],
        ["export_project", "moved", "cobie", folder / "after.xlsx"],
    ):
        assert (done := manage(folder / "again", *command)).returncode == 0, done.stdout + done.stderr
    assert sheets_of((folder / "before.xlsx").read_bytes()) == sheets_of((folder / "after.xlsx").read_bytes())

    assert "has projects" in manage(folder / "again", "restore", folder / "stack.zip").stderr
    with zipfile.ZipFile(io.BytesIO((folder / "embedded.zip").read_bytes())) as good:
        entries = {name: good.read(name).replace(b"%PDF", b"%FDP") for name in good.namelist()}
    (folder / "altered.zip").write_bytes(zipped(entries))
    refused = manage(folder / "third", "restore", folder / "altered.zip")
    assert (refused.returncode, "does not match its checksum" in refused.stderr, (folder / "third/vault").exists()) == (
        2,
        True,
        False,
    )
