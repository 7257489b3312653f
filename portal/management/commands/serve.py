import os
import secrets
import signal
import subprocess
import sys
import threading
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

import portal
from portal.conf.libraries import _missing_library_warning
from portal.errors import Refused
from portal.management.base import PortalCommand
from portal.management.lifeline import _STARTED_BY_SERVE, _STOP_SECONDS
from portal.models import Project, User
from portal.web import health
from portal.web.server import _create_server


class Command(PortalCommand):
    help = "Migrate, then run the web server and a worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; set PORTAL_URL with it")
        parser.add_argument("--demo", action="store_true", help="load the demo project if there is no project yet")
        parser.add_argument("--web-only", action="store_true", help="neither migrate nor run a worker")

    def handle(self, *, host: str, port: int, demo: bool, web_only: bool, **options: Any) -> None:
        if faults := health.failed_probes():
            raise Refused(" ".join(faults.values()))
        try:
            server = _create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                # allauth reads X-Forwarded-For, and only as far as PORTAL_PROXY_COUNT says.
                clear_untrusted_proxy_headers=not settings.PROXY_COUNT,
                url_scheme="https" if settings.SESSION_COOKIE_SECURE else "http",
            )
        except (OSError, ValueError, OverflowError) as error:
            raise Refused(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from error
        settings.SITE_URL = os.environ["PORTAL_LISTENING_AT"] = settings.PORTAL_URL or f"http://{host}:{port}"
        if web_only:
            self.ensure_database(may_set_up=False)
        else:
            call_command("migrate", verbosity=0)
        if warning := _missing_library_warning():
            self.print_lines(warning)
        first_admin = [] if web_only else _create_first_admin()
        try:
            # Load the URLs now, so that the first visitor does not wait for them.
            get_resolver().reverse_dict  # noqa: B018
            if demo and not Project.objects.exists():
                self._load_demo()
        finally:
            # The password is shown only once: after all other output, and even if the start is interrupted.
            self.print_lines(*first_admin)
        if demo and settings.DEMO_SIGN_INS.exists():
            self.print_lines(*settings.DEMO_SIGN_INS.read_text().splitlines())
        stopping = threading.Event()
        keeper = threading.Thread(target=_keep_worker, args=[stopping])
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if not web_only:
            keeper.start()
        try:
            self.print_lines(f"Handover Portal is at {settings.SITE_URL}/ (Ctrl+C stops it)")
            server.run()
        finally:
            stopping.set()
            if not web_only:
                keeper.join()

    def create_first_admin(self) -> None:
        self.print_lines(*_create_first_admin())

    def _load_demo(self) -> None:
        self.print_lines("Loading the demo project...")
        try:
            call_command("load_demo", quick=True, verbosity=0)
        except CommandError as error:
            self.print_lines(f"The demo was not loaded. {error}")


def _create_first_admin() -> list[str]:
    """Create the administrator if there is no account yet. Returns the lines that show how to sign in."""
    if User.objects.exists():
        return []
    password = secrets.token_urlsafe(15)
    user = User.objects.create_superuser(settings.FIRST_ADMIN_EMAIL, password, name="Administrator")
    return ["The first administrator (shown only now):", f"  E-mail:   {user.email}", f"  Password: {password}"]


def _keep_worker(stopping: threading.Event) -> None:
    """Run a worker, and start a new one whenever it dies."""
    command = [sys.executable, "-m", "portal", "run_huey", "--quiet"]
    while not stopping.is_set():
        # The data folder may have been given relative to this process's own folder.
        environment = os.environ | {"PORTAL_DATA_DIR": str(settings.DATA_DIR), _STARTED_BY_SERVE: "1"}
        folder = Path(portal.__file__).parent.parent
        with subprocess.Popen(command, cwd=folder, env=environment, stdin=subprocess.PIPE) as worker:  # noqa: S603
            while not stopping.wait(1) and worker.poll() is None:
                pass
            worker.terminate()
            try:
                worker.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                worker.kill()
