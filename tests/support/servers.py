"""Real servers for the tests, on loopback, thrown away afterwards."""

import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

import boto3
from botocore.config import Config

ROOT = Path(__file__).resolve().parents[2]


def is_free(port):
    with socket.socket() as probe, suppress(OSError):
        probe.bind(("127.0.0.1", port))
        return True
    return False


def free_ports(count=1):
    """Ports below the ephemeral range, each free together with itself + 10000, which SeaweedFS also takes."""
    candidates = random.SystemRandom().sample(range(12_000, 22_000), 200)
    return [port for port in candidates if is_free(port) and is_free(port + 10_000)][:count]


def wait_for(attempt, what, seconds=90):
    deadline = time.monotonic() + seconds
    while True:
        try:
            return attempt()
        except Exception as error:
            if time.monotonic() > deadline:
                raise TimeoutError(f"Waited in vain for {what}") from error
            time.sleep(0.2)


@contextmanager
def process(command, stop=signal.SIGKILL, **options):
    with subprocess.Popen(command, start_new_session=True, **options) as child:
        try:
            yield child
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, stop)


class Server:
    """A process that a test may stop and start again."""

    def __init__(self, command, port, ready, stop=signal.SIGKILL, **options):
        self.port, self.url, self.ready, self.running = port, f"http://127.0.0.1:{port}", ready, ExitStack()
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        self.process = partial(process, command, stop, **options)

    def start(self, waits=True):
        self.child = self.running.enter_context(self.process())
        if waits:
            wait_for(self.ready, "a server")

    def stop(self):
        self.running.close()

    @contextmanager
    def started(self):
        with self.running:
            self.start()
            yield self


@contextmanager
def redis():
    """It keeps nothing when it is stopped."""
    (port,) = free_ports()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with Server(command, port, lambda: socket.create_connection(("127.0.0.1", port)).close()).started() as server:
        yield server


@contextmanager
def postgresql():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    assert found[-1], "PostgreSQL's server programs are not installed"
    programs, (port,) = Path(found[-1]).resolve().parent, free_ports()
    # PostgreSQL will not run as root.
    options = {"user": "nobody"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="portal-pg-", ignore_cleanup_errors=True) as folder:
        if options:
            shutil.chown(folder, "nobody")
        options |= {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        init = ["-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"]
        subprocess.run([programs / "initdb", *init], check=True, **options)
        serve = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        ready = partial(subprocess.run, [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)], check=True)
        with Server(serve, port, ready, signal.SIGQUIT, **options).started() as server:
            yield server


def s3_client(endpoint):
    return boto3.client("s3", endpoint_url=endpoint, config=Config(retries={"max_attempts": 0}, read_timeout=20))


@contextmanager
def s3_server(bucket):
    """Yields a SeaweedFS that checks signatures. The flags keep it off the network."""
    master, volume, filer, s3 = free_ports(4)
    with tempfile.TemporaryDirectory(prefix="portal-s3-", ignore_cleanup_errors=True) as folder:
        flags = (
            f"-dir={folder} -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none "
            f"-master.port={master} -volume.port={volume} -filer.port={filer} -master.volumeSizeLimitMB=64 "
            f"-volume.max=100 -volume.preStopSeconds=0 -s3 -s3.port={s3} -s3.port.iceberg=0 -s3.port.lance=0"
        )
        command = [Path(sys.executable).with_name("weed"), "server", *flags.split()]
        client = s3_client(f"http://127.0.0.1:{s3}")

        def ready():
            if not client.list_buckets()["Buckets"]:
                client.create_bucket(Bucket=bucket)
            client.put_object(Bucket=bucket, Key="staging/ready", Body=b"ready")
            client.delete_object(Bucket=bucket, Key="staging/ready")

        with Server(command, s3, ready, cwd=folder).started() as server:
            yield server


def nginx_command(folder, web, secure, plain, store):
    """The command that runs deploy/nginx.conf on these ports. Its certificate is fullchain.pem in the folder."""
    key = ["-keyout", folder / "privkey.pem", "-out", folder / "fullchain.pem"]
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", *subject, *key], check=True, capture_output=True
    )
    site = (ROOT / "deploy/nginx.conf").read_text()
    for theirs, ours in {
        "web:8000": f"127.0.0.1:{web}",
        "http://store:8333": store,
        "handover-vault": "vault",
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "/etc/handover-portal/tls": str(folder),
        "/var/log/nginx": str(folder),
    }.items():
        site = site.replace(theirs, ours)
    scratch = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {scratch} {site} }}"
    )
    command = [shutil.which("nginx") or "/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf"]
    subprocess.run([*command, "-t"], check=True, capture_output=True)
    return command


def portal_environment(data_dir, **more):
    """For the portal as an operator runs it."""
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    return environment | {"PORTAL_DATA_DIR": str(data_dir), **more}


def manage(data_dir, *arguments, **environment):
    command = [sys.executable, ROOT / "manage.py", *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT, env=portal_environment(data_dir, **environment), capture_output=True, text=True
    )


@contextmanager
def clamd(signatures, limit="1M"):
    """Yields the URL of a ClamAV that knows only these texts, by name."""
    (port,) = free_ports()
    with tempfile.TemporaryDirectory(prefix="portal-clam-") as folder:
        Path(folder, "own.ndb").write_text("".join(f"{name}:0:*:{text.hex()}\n" for name, text in signatures.items()))
        options = {"DatabaseDirectory": folder, "TCPSocket": port, "TCPAddr": "127.0.0.1", "StreamMaxLength": limit}
        Path(folder, "clamd.conf").write_text("".join(f"{name} {value}\n" for name, value in options.items()))
        command = [shutil.which("clamd") or "/usr/sbin/clamd", "--foreground", "-c", f"{folder}/clamd.conf"]
        with process(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
            wait_for(lambda: socket.create_connection(("127.0.0.1", port)).close(), "ClamAV")
            yield f"tcp://127.0.0.1:{port}"


@contextmanager
def served(data_dir, port, *arguments, program=(sys.executable, ROOT / "manage.py"), cwd=None, **environment):
    """`serve`, once it listens. Yields what it has printed."""
    command = [*program, "serve", "--port", str(port), *arguments]
    with process(
        command, env=portal_environment(data_dir, **environment), cwd=cwd, stdout=subprocess.PIPE, text=True
    ) as server:
        printed = ""
        while "is at" not in printed:
            printed += (line := server.stdout.readline())
            assert line, f"The portal did not start: {printed}"
        yield printed
