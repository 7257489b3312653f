"""Settings, and the files in deploy/ as far as they can be tried without a container engine."""

import json
import re
import secrets
import shutil
import subprocess
import sys

import boto3
import pytest
import requests
import yaml

from portal import VERSION
from portal.conf.configuration import public_url
from tests.support import servers
from tests.support.servers import ROOT, free_ports, manage, portal_environment, process, served, wait_for

DEPLOY = ROOT / "deploy"


def example_environment():
    pairs = re.findall(r"(?m)^(\w+)=(.*)", (DEPLOY / "portal.env.example").read_text())
    return {name: value or secrets.token_hex(32) for name, value in pairs}


def test_the_example_environment_passes_the_deployment_check(tmp_path):
    # The checks connect to nothing. The hosts are made loopback all the same.
    given = {
        name: re.sub(r"(database|queue|mail)\.example\.com", "127.0.0.1", value)
        for name, value in example_environment().items()
    }
    done = manage(tmp_path, "check", "--deploy", "--fail-level", "WARNING", **given)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("name", "value", "named"),
    [
        ("PORTAL_MAX_UPLOAD_MB", "lots", "PORTAL_MAX_UPLOAD_MB"),
        ("PORTAL_DEBUG", "maybe", "PORTAL_DEBUG"),
        ("PORTAL_URL", "handover.example.com", "PORTAL_URL"),
        ("PORTAL_URL", "https://example.com/portal", "PORTAL_URL"),
        ("DATABASE_URL", "mysql://me:secret@127.0.0.1/portal", "DATABASE_URL"),
        ("REDIS_URL", "redis://127.0.0.1:secret", "REDIS_URL"),
        ("S3_ENDPOINT_URL", "http://127.0.0.1:1", "S3_BUCKET"),
        ("OIDC_URL", "http://127.0.0.1:1", "OIDC_CLIENT_ID"),
        ("PORTAL_DATA_DIR", "/dev/null/data", "PORTAL_DATA_DIR"),
        ("PORTAL_VERIFY_DAY", "1", "PORTAL_VERIFY_DAYS"),
        ("DATABSE_URL", "postgres://me:secret@127.0.0.1:1/portal", "DATABASE_URL"),
        ("EMAIL_URL", "smtp://", "EMAIL_URL"),
        ("PORTAL_FROM_EMAIL", "Handover Portal", "PORTAL_FROM_EMAIL"),
        ("PORTAL_ADMIN_EMAIL", "admin", "PORTAL_ADMIN_EMAIL"),
    ],
)
def test_a_wrong_setting_stops_start_up_and_is_named(tmp_path, name, value, named):
    done = manage(tmp_path, "serve", **{name: value})
    assert (done.returncode, done.stderr.count("\n"), named in done.stderr, "secret" in done.stderr) == (
        2,
        1,
        True,
        False,
    )


def test_a_key_that_cannot_be_read_stops_start_up(tmp_path):
    (tmp_path / "secret-key").mkdir()
    done = manage(tmp_path, "check")
    assert (done.returncode, done.stderr.count("\n"), "PORTAL_DATA_DIR" in done.stderr) == (2, 1, True)


def test_an_address_in_capitals_is_still_secure(monkeypatch):
    monkeypatch.setenv("PORTAL_URL", "HTTPS://Handover.example.com/")
    assert public_url() == "https://handover.example.com"


def test_a_part_that_cannot_be_reached_stops_start_up(tmp_path):
    port, nothing = free_ports(2)
    done = manage(tmp_path, "serve", "--port", port, REDIS_URL=f"redis://127.0.0.1:{nothing}")
    assert (done.returncode, "REDIS_URL: the queue cannot be reached" in done.stderr) == (2, True)


def test_migrate_names_a_database_that_cannot_be_reached(tmp_path):
    done = manage(tmp_path, "migrate", DATABASE_URL=f"postgres://me:secret@127.0.0.1:{free_ports()[0]}/portal")
    assert (done.returncode, done.stderr.count("\n"), "secret" in done.stderr) == (2, 1, False)
    assert done.stderr.startswith("DATABASE_URL: the database cannot be reached")


def test_the_version_is_the_portals(tmp_path):
    assert manage(tmp_path, "--version").stdout == f"{VERSION}\n"


def test_every_setting_is_in_the_manual():
    from portal.conf import environment

    manual = (ROOT / "docs/configuration.md").read_text()
    assert [name for name in environment._known - {"PORTAL_LISTENING_AT"} if f"`{name}`" not in manual] == []


def test_the_proxy_serves_the_portal_and_the_store_by_tls(tmp_path, s3_endpoint):
    web, secure, plain = free_ports(3)
    address = f"https://localhost:{secure}"
    nginx = servers.nginx_command(tmp_path, web, secure, plain, s3_endpoint)
    given = {
        "PORTAL_URL": address,
        "PORTAL_PROXY_COUNT": "1",
        "S3_BUCKET": "vault",
        "S3_ENDPOINT_URL": s3_endpoint,
        "S3_PUBLIC_URL": address,
    }
    with process(nginx), served(tmp_path / "data", web, **given) as printed, requests.Session() as http:
        http.trust_env, http.verify, http.headers["Referer"] = False, tmp_path / "fullchain.pem", address
        first = wait_for(lambda: http.get(address), "the proxy")
        assert "max-age=31536000" in first.headers["Strict-Transport-Security"]
        assert "default-src 'self'" in (policy := first.headers["Content-Security-Policy"]) and "unsafe" not in policy

        def post(path, files=None, **values):
            return http.post(address + path, values | {"csrfmiddlewaretoken": http.cookies["csrftoken"]}, files=files)

        post("/accounts/login/", login="admin@example.com", password=re.search(r"Password: (\S+)", printed)[1])
        assert [cookie.secure for cookie in http.cookies] == [True] * len(http.cookies)
        post("/projects/new/", name="Depot", company="Office")
        post("/p/depot/documents/new/", {"file": ("a.txt", b"by the proxy")})
        fetched = http.get(f"{address}/p/depot/versions/1/")
        assert (fetched.content, fetched.url.startswith(f"{address}/vault/")) == (b"by the proxy", True)
        assert http.get(fetched.url.partition("?")[0]).status_code == 403
    assert f"[{first.headers['X-Request-ID']}] GET 200" in (tmp_path / "access.log").read_text()


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_units_are_valid(tmp_path):
    for unit in DEPLOY.glob("*.service"):
        text = unit.read_text().replace("/opt/handover-portal/bin/handover-portal", sys.executable)
        (copy := tmp_path / unit.name.replace("@", "@1")).write_text(text)
        done = subprocess.run(["systemd-analyze", "verify", copy], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


def test_the_compose_file_parses_and_its_bucket_step_runs(tmp_path, s3_endpoint):
    text = (DEPLOY / "compose.yaml").read_text()
    services = yaml.safe_load(text)["services"]
    assert set(re.findall(r"\$\{(\w+)", text)) <= example_environment().keys()
    assert all(needed in services for service in services.values() for needed in service.get("depends_on", ()))
    environment = portal_environment(tmp_path, S3_ENDPOINT_URL=s3_endpoint, S3_BUCKET="made")
    for _ in range(2):
        subprocess.run([sys.executable, "-c", *services["bucket"]["command"]], env=environment, check=True)
    store = boto3.client("s3", endpoint_url=s3_endpoint)
    store.put_bucket_cors(Bucket="made", CORSConfiguration=json.loads((DEPLOY / "bucket-cors.json").read_text()))
    assert servers.s3_client(s3_endpoint).get_bucket_cors(Bucket="made")["CORSRules"][0]["AllowedMethods"] == ["PUT"]
    assert json.loads((DEPLOY / "bucket-policy.json").read_text())["Statement"][-1]["Effect"] == "Deny"
