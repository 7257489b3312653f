"""Log lines that carry their request's or task's id, and no secret."""

import logging
import re
from contextvars import ContextVar

current_id: ContextVar[str] = ContextVar("current_id", default="-")

_SECRETS = re.compile(
    r"(/(?:upload|invitations|reset/key)/|hpt_|[?&](?:code|state|next|X-Amz-(?:Signature|Credential|Security-Token))=)"
    r"[^/\s&'\"]+|(://)[^/\s]+(?=@)"
)


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s [%(id)s] %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        record.id = current_id.get()
        return _SECRETS.sub(r"\1\2...", super().format(record))
