"""Log lines that carry their request's or task's id, and no secret."""

import logging
import os
import re
import zlib
from contextvars import ContextVar

current_id: ContextVar[str] = ContextVar("current_id", default="-")

_SECRETS = re.compile(
    r"(/(?:upload|invitations|reset/key)/|hpt_|[?&](?:code|state|next|X-Amz-(?:Signature|Credential|Security-Token))=)"
    r"[^/\s&'\"]+|(://)[^/\s]+(?=@)"
)

_LOGGED = "PORTAL_LOGGED_WARNINGS"


def _once(record: logging.LogRecord) -> bool:
    """A filter that lets each kind of warning through once. WeasyPrint repeats one for every font of every PDF."""
    if record.levelno != logging.WARNING:
        return True
    # Kept in the environment, so that the worker which `serve` starts does not log it again.
    logged, kind = os.environ.get(_LOGGED, "").split(), f"{zlib.crc32(str(record.msg).encode()):x}"
    if kind in logged:
        return False
    os.environ[_LOGGED] = " ".join([*logged, kind])
    return True


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s [%(id)s] %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        record.id = current_id.get()
        return _SECRETS.sub(r"\1\2...", super().format(record))
