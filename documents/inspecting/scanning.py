"""Virus scanning by clamd, if `CLAMAV_URL` is set."""

import socket
from contextlib import suppress
from typing import IO
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext

from documents import storage
from documents.models import Inspection
from portal.errors import Refused, Unavailable
from portal.models import Project

_CHUNK = 1 << 16
_TIMEOUT_SECONDS = 300


def _connect() -> socket.socket:
    address = urlsplit(settings.CLAMAV_URL)
    if address.scheme == "tcp":
        return socket.create_connection((address.hostname, address.port or 3310), _TIMEOUT_SECONDS)
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(_TIMEOUT_SECONDS)
    try:
        connection.connect(address.path)
    except OSError:
        connection.close()
        raise
    return connection


def _clamd_reply(source: IO[bytes]) -> str:
    try:
        with _connect() as connection:
            # clamd closes the connection when a file exceeds its limit, and its reply says so.
            with suppress(BrokenPipeError, ConnectionResetError):
                connection.sendall(b"zINSTREAM\0")
                while chunk := source.read(_CHUNK):
                    connection.sendall(len(chunk).to_bytes(4, "big") + chunk)
                connection.sendall(bytes(4))
            return connection.recv(4096).partition(b"\0")[0].decode(errors="replace").removeprefix("stream: ")
    except OSError as error:
        raise Unavailable(
            gettext("The virus scanner cannot be reached ({error}).").format(error=error.strerror or error)
        ) from error


def is_pending(inspection: Inspection | None) -> bool:
    return bool(settings.CLAMAV_URL) and not (inspection and inspection.scan)


def scan(inspection: Inspection, name: str) -> None:
    """Scan the file and save the result. Only the exact reply OK marks a file as clean."""
    with storage.open_stored(inspection.project, inspection.content_hash, name) as source:
        answer = _clamd_reply(source)
    if answer == "OK":
        inspection.scan, inspection.scan_note = Inspection.Scan.CLEAN, ""
    elif answer.endswith(" FOUND"):
        inspection.scan, inspection.scan_note = Inspection.Scan.FLAGGED, answer.removesuffix(" FOUND")
    else:
        inspection.scan_note = answer or gettext("no answer")
    inspection.save(update_fields=["scan", "scan_note"])


def blocked_reason(inspection: Inspection | None) -> str:
    """Why the file may not be downloaded, or an empty string.

    A flagged file stays blocked even after scanning is switched off.
    """
    if inspection and inspection.scan == Inspection.Scan.FLAGGED:
        return gettext("was flagged by the virus scanner ({scan_note})").format(scan_note=inspection.scan_note)
    if not is_pending(inspection):
        return ""
    note = inspection and inspection.scan_note
    return (
        gettext("could not be scanned for viruses ({note})").format(note=note)
        if note
        else gettext("is waiting for its virus scan")
    )


def copy_scanned_file(project: Project, sha256: str, name: str, out: IO[bytes]) -> None:
    """Copy an uploaded file, scanning it first if needed.

    Workers use this to include it in a file that the portal generates.
    """
    rows = Inspection._base_manager.defer("thumbnail").filter(project=project, content_hash=sha256)
    if is_pending(inspection := rows.first()):
        inspection = inspection or rows.get_or_create(project=project, content_hash=sha256, defaults={"size": 0})[0]
        scan(inspection, name)
    if why := blocked_reason(inspection):
        raise Refused(gettext("“{name}” {why}, so it cannot be included.").format(name=name, why=why))
    storage.copy_verified(project, sha256, name, out)
