"""Against a stand-in for an identity provider, on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlencode, urlsplit

import requests

from tests.support.servers import free_ports, served


class Provider(BaseHTTPRequestHandler):
    claims = None

    def do_GET(self):
        base, place = f"http://127.0.0.1:{self.server.server_port}", urlsplit(self.path)
        asked = {name: values[0] for name, values in parse_qs(place.query).items()}
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        answers = {"/token": {"access_token": "granted", "token_type": "Bearer"}, "/userinfo": self.claims}
        found = {f"{name}_endpoint": f"{base}/{name}" for name in ("authorization", "token", "userinfo")}
        self.send_response(302 if "redirect_uri" in asked else 200)
        self.send_header("Content-Type", "application/json")
        self.send_header(
            "Location", f"{asked.get('redirect_uri')}?{urlencode({'code': 'a', 'state': asked.get('state')})}"
        )
        self.end_headers()
        self.wfile.write(json.dumps(answers.get(place.path, found | {"issuer": base})).encode())

    do_POST = do_GET  # noqa: N815

    def log_message(self, *_):
        pass


def test_it_opens_only_an_account_whose_address_is_verified(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Provider) as provider:
        threading.Thread(target=provider.serve_forever, daemon=True).start()
        (port,) = free_ports()
        given = {
            "OIDC_URL": f"http://127.0.0.1:{provider.server_port}",
            "OIDC_CLIENT_ID": "portal",
            "OIDC_CLIENT_SECRET": "s",
        }
        with served(tmp_path, port, no_proxy="*", **given):
            for email, is_verified, expected in [
                ("Admin@example.com", True, "New project"),
                ("admin@example.com", False, "no verified e-mail address"),
                ("stranger@example.com", True, "has no account here"),
            ]:
                Provider.claims = {"sub": "1", "email": email, "email_verified": is_verified}
                http, portal = requests.Session(), f"http://127.0.0.1:{port}"
                http.trust_env = False
                assert 'action="/accounts/oidc/sso/login/' in http.get(portal).text
                ended = http.post(
                    f"{portal}/accounts/oidc/sso/login/", {"csrfmiddlewaretoken": http.cookies["csrftoken"]}
                )
                assert expected in ended.text
        provider.shutdown()
