"""Distinguishes disk and database outages from bugs in the portal."""

import errno
import sqlite3

from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext, gettext_lazy as _

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_UNREACHABLE = _("The database cannot be reached")
_BUSY = _("The database is busy")
_DISK_FAILING = _("The database's disk is full or failing")
_EXHAUSTED = _("The database has run out of memory or another resource")
# By SQLSTATE, or by its first characters. The first match counts. The driver also raises `OperationalError` for a value
# or a query that is too large (class 54), but waiting does not mend those.
_POSTGRESQL = {
    "08": _UNREACHABLE,
    "57P": _UNREACHABLE,  # It is shutting down or starting, or has ended the session.
    "53100": _DISK_FAILING,
    "58030": _DISK_FAILING,
    "53300": _BUSY,  # Too many connections.
    "53": _EXHAUSTED,
    "40001": _BUSY,  # A conflict with another transaction.
    "40P01": _BUSY,  # A deadlock.
    "55P03": _BUSY,  # lock_timeout.
    "57014": _BUSY,  # statement_timeout.
}
_SQLITE = {
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_LOCKED: _BUSY,
    sqlite3.SQLITE_PROTOCOL: _BUSY,
    sqlite3.SQLITE_FULL: _DISK_FAILING,
    sqlite3.SQLITE_IOERR: _DISK_FAILING,
    sqlite3.SQLITE_CANTOPEN: _UNREACHABLE,
    sqlite3.SQLITE_READONLY: _("The database's file cannot be written"),
}


def describe_outage(error: BaseException | None) -> str:
    """A message for users if the error is an outage, otherwise an empty string."""
    if isinstance(error, OSError) and error.errno in _DISK_FULL:
        return gettext("The server's disk is full")
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    if isinstance(cause := error.__cause__, sqlite3.Error):
        # The low byte is the primary result code.
        return str(_SQLITE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF, ""))
    if state := getattr(cause, "sqlstate", None):
        return str(next((message for start, message in _POSTGRESQL.items() if state.startswith(start)), ""))
    # With no SQLSTATE, the server never answered. An `InterfaceError` is otherwise a misuse of the driver.
    return str(_UNREACHABLE) if isinstance(error, OperationalError) or "connection" in str(error) else ""
