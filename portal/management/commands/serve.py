import os
import secrets
import signal
import subprocess
import sys
import threading
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import waitress
from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.wsgi import get_wsgi_application

import portal
from portal.errors import Refused
from portal.management.base import PortalCommand
from portal.models import Project, User


class Command(PortalCommand):
    help = "Migrate, then run the web server and a worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; set PORTAL_URL with it")
        parser.add_argument("--demo", action="store_true", help="load the demo project if there is no project yet")

    def handle(self, *, host: str, port: int, demo: bool, **options: Any) -> None:
        try:
            server = waitress.create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=8,
                max_request_body_size=settings.MAX_UPLOAD_SIZE,
                # allauth reads X-Forwarded-For, and only as far as PORTAL_PROXY_COUNT says.
                clear_untrusted_proxy_headers=not settings.ALLAUTH_TRUSTED_PROXY_COUNT,
                url_scheme="https" if settings.SESSION_COOKIE_SECURE else "http",
            )
        except (OSError, ValueError, OverflowError) as error:
            raise Refused(f"Cannot listen on {host}:{port} ({error}). Choose another with --port.") from error
        settings.SITE_URL = os.environ["PORTAL_LISTENING_AT"] = settings.PORTAL_URL or f"http://{host}:{port}"
        call_command("migrate", verbosity=0)
        self.create_first_admin()
        if demo and not Project.objects.exists():
            self.say("Loading the demo project...")
            try:
                call_command("load_demo", verbosity=0)
            except CommandError as error:
                self.say(f"The demo was not loaded. {error}")
        stopping = threading.Event()
        keeper = threading.Thread(target=_keep_worker, args=[stopping])
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        keeper.start()
        try:
            self.say(f"Handover Portal is at {settings.SITE_URL}/ (Ctrl+C stops it)")
            server.run()
        finally:
            stopping.set()
            keeper.join()

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()

    def create_first_admin(self) -> None:
        if not User.objects.exists():
            password = secrets.token_urlsafe(15)
            user = User.objects.create_superuser(settings.FIRST_ADMIN_EMAIL, password, name="Administrator")
            self.say(f"The first administrator (shown only now):\n  E-mail:   {user.email}\n  Password: {password}")


def _keep_worker(stopping: threading.Event) -> None:
    """Run a worker, and another if it dies."""
    command = [sys.executable, "-m", "portal", "run_huey", "--quiet"]
    while not stopping.is_set():
        # The data folder may have been given relative to this process's own folder.
        environment = os.environ | {"PORTAL_DATA_DIR": str(settings.DATA_DIR)}
        with subprocess.Popen(command, cwd=Path(portal.__file__).parent.parent, env=environment) as worker:  # noqa: S603
            while not stopping.wait(1) and worker.poll() is None:
                pass
            worker.terminate()
            try:
                worker.wait(5)
            except subprocess.TimeoutExpired:
                worker.kill()
