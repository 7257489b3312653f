"""Telling a failure of the machine or the database from a fault of the portal's own."""

import errno

from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def outage(error: BaseException | None) -> str:
    """In words for anyone, or nothing."""
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return gettext("The server's disk is full")
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    said = str(error).lower()
    if any(words in said for words in ("disk is full", "no space left", "disk i/o error")):
        return gettext("The database's disk is full or failing")
    if "no such" in said or "syntax" in said:
        return ""
    return gettext("The database is busy") if "is locked" in said else gettext("The database cannot be reached")
