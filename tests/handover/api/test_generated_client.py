"""A client that openapi-python-client generates from our schema works against a live server."""

import os
import subprocess
import sys
from urllib.request import urlretrieve

import pytest

from handover.models import Component
from handover.services.records.editing import save_record
from tests.support.api import Api
from tests.support.portal import member, upload

PROGRAM = """
import inspect, sys
from portal_client import AuthenticatedClient
from portal_client.api.assets import component_detail_patch, component_list_get
from portal_client.api.versions import version_file_get, version_list_get
from portal_client.models import PatchedComponentChangeRequest as Change

client = AuthenticatedClient(base_url=sys.argv[1], token=sys.argv[2], follow_redirects=True)
(version,) = version_list_get.sync("depot", client=client).results
print(version_file_get.sync("depot", version.id, client=client).payload.read())

page = component_list_get.sync("depot", client=client)
(asset,) = page.results
change = Change(etag=asset.etag, description="Duty")
print(component_detail_patch.sync("depot", asset.id, client=client, body=change).description)
print(component_detail_patch.sync_detailed("depot", asset.id, client=client, body=change).status_code.value)
print(component_list_get.sync("depot", client=client, modified_since=page.modified_until).count)
print(inspect.signature(Change).parameters["etag"].default is inspect.Parameter.empty)
"""


def test_every_patch_requires_a_body_with_an_etag(client, db):
    schema = client.get("/api/v1/schema/").json()
    bodies = [path["patch"]["requestBody"] for path in schema["paths"].values() if "patch" in path]
    names = [body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2] for body in bodies]
    assert {body["required"] for body in bodies} == {True}
    assert {tuple(schema["components"]["schemas"][name]["required"]) for name in names} == {("etag",)}


@pytest.mark.thorough
def test_a_generated_client_downloads_a_file_and_changes_a_record(live_server, project, tmp_path):
    admin = member(project, "admin")
    upload(admin, content=b"%PDF-1.4 \xff\x00", publish=True)
    save_record(actor=admin, model=Component, values={"name": "P-1"})
    urlretrieve(f"{live_server.url}/api/v1/schema/", tmp_path / "schema.json")
    # The hooks only format the code.
    (tmp_path / "config.json").write_text('{"post_hooks": []}')

    def run(*arguments):
        direct = {name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")}
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=direct, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    options = "--path schema.json --config config.json --meta none --output-path portal_client --fail-on-warning"
    run("-m", "openapi_python_client", "generate", *options.split())
    printed = run("-c", PROGRAM, live_server.url, Api(admin).token)
    assert printed.splitlines() == [repr(b"%PDF-1.4 \xff\x00"), "Duty", "409", "1", "True"]
    assert Component.objects.get().description == "Duty"
