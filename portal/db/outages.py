"""Distinguishes disk and database outages from bugs in the portal."""

import errno

from django.db import InterfaceError, OperationalError
from django.utils.translation import gettext

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def describe_outage(error: BaseException | None) -> str:
    """A message for users if the error is an outage, otherwise an empty string."""
    if isinstance(error, OSError) and error.errno in _DISK_FULL:
        return gettext("The server's disk is full")
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    message = str(error).lower()
    if any(words in message for words in ("disk is full", "no space left", "disk i/o error")):
        return gettext("The database's disk is full or failing")
    if "no such" in message or "syntax" in message:
        return ""
    return gettext("The database is busy") if "is locked" in message else gettext("The database cannot be reached")
