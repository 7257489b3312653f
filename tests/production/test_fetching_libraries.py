"""scripts/fetch_libraries.py, with real npm and a registry of our own on loopback."""

import base64
import hashlib
import io
import json
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from scripts.fetch_libraries import Library, fetch

MANIFEST = {"name": "trial", "version": "1.0.0"}
FILES = {"package.json": json.dumps(MANIFEST), "LICENSE": "Free", "dist/trial.js": "export {}", "dist/trial.map": "{}"}


@pytest.fixture
def registry(monkeypatch, tmp_path):
    """Yields the one library that it holds, and the paths that were asked for."""
    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w:gz") as tar:
        for name, text in FILES.items():
            (entry := tarfile.TarInfo(f"package/{name}")).size = len(text)
            tar.addfile(entry, io.BytesIO(text.encode()))
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            versions = {"1.0.0": MANIFEST | {"dist": {"tarball": f"{address}trial.tgz"}}}
            listing = json.dumps({"name": "trial", "versions": versions}).encode()
            body = {"/trial": listing, "/trial.tgz": archive.getvalue()}.get(self.path)
            self.send_response(200 if body else 404)
            self.end_headers()
            self.wfile.write(body or b"{}")

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}/"
        for name, value in {"registry": address, "noproxy": "127.0.0.1", "cache": str(tmp_path / "cache")}.items():
            monkeypatch.delenv(f"NPM_CONFIG_{name.upper()}", raising=False)
            monkeypatch.setenv(f"npm_config_{name}", value)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        sha512 = base64.b64encode(hashlib.sha512(archive.getvalue()).digest()).decode()
        yield Library("trial", "1.0.0", sha512, ("LICENSE", "dist/*.js")), asked
        server.shutdown()


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def test_the_wanted_files_are_fetched_once_and_again_when_the_entry_changes(registry, tmp_path):
    (library, asked), folder = registry, tmp_path / "libraries"
    assert fetch([library], folder) == []
    assert files_in(folder) == {"trial/LICENSE", "trial/dist/trial.js", "trial/fetched.txt"}
    asked.clear()
    assert (fetch([library], folder), asked) == ([], [])
    assert fetch([library._replace(files=("LICENSE",))], folder) == []
    assert files_in(folder) == {"trial/LICENSE", "trial/fetched.txt"}


@pytest.mark.parametrize(
    ("change", "why"),
    [({"sha512": "AAAA"}, "SHA-512"), ({"files": ("LICENSE", "lost/*")}, "no lost/*"), ({"package": "absent"}, "404")],
)
def test_a_failed_fetch_gives_a_warning_and_leaves_nothing(registry, tmp_path, change, why):
    (warning,) = fetch([registry[0]._replace(**change)], tmp_path / "libraries")
    assert why in warning and "page images" in warning
    assert list((tmp_path / "libraries").iterdir()) == []
