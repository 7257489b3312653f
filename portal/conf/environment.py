"""Reads settings from environment variables. An invalid value stops start-up with a message that names it."""

import os
import re
from difflib import get_close_matches
from email.utils import parseaddr
from urllib.parse import urlsplit

_FLAGS = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(["false", "no", "off", "0"], False)
_known: set[str] = set()


class InvalidSetting(Exception):  # noqa: N818
    """A setting is invalid. The message never quotes a URL, which may contain a password."""


def text(name: str, default: str = "") -> str:
    _known.add(name)
    return os.environ.get(name, "").strip() or default


def whole_number(name: str, default: int, least: int = 1, most: int = 1 << 40) -> int:
    given = text(name, str(default))
    if not (given.isascii() and given.isdigit() and least <= int(given[:20]) <= most):
        span = f"from {least:,} to {most:,}" if most < 1 << 40 else f"of {least:,} or more"
        raise InvalidSetting(f"{name} must be a whole number {span}, not “{given}”.")
    return int(given)


def choice(name: str, default: str, *others: str) -> str:
    if (given := text(name, default).lower()) not in (default, *others):
        raise InvalidSetting(f"{name} must be one of {', '.join((default, *others))}, not “{given}”.")
    return given


def flag(name: str, default: bool) -> bool:
    if (given := text(name, str(default)).lower()) not in _FLAGS:
        raise InvalidSetting(f"{name} must be true or false, not “{given}”.")
    return _FLAGS[given]


def url(name: str, *schemes: str) -> str:
    """Read a URL with one of the given schemes. Returns "" if the variable is not set."""
    if not (given := text(name)):
        return ""
    try:
        parts = urlsplit(given)
        needs_host = parts.scheme.startswith(("http", "tcp", "redis", "smtp"))
        has_location = parts.hostname if needs_host else given.partition("://")[1]
        is_valid = parts.scheme in schemes and bool(has_location) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InvalidSetting(f"{name} must be a URL that starts with {' or '.join(f'{each}://' for each in schemes)}.")
    return given


def mail_address(name: str, default: str) -> str:
    """Read an e-mail address, which may include a display name, as in `Name <address>`."""
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(given := text(name, default))[1]):
        raise InvalidSetting(f"{name} must be an e-mail address, not “{given}”.")
    return given


def require_together(*names: str) -> None:
    """If the first variable is set, require all the others."""
    if text(names[0]) and (missing := [name for name in names if not text(name)]):
        raise InvalidSetting(f"{missing[0]} must be set together with {names[0]}.")


def refuse_misspellings() -> None:
    """Reject variables that look like misspelt settings.

    Call it after all settings have been read. Other programs set names such as PORTAL_PORT, so only a close match
    counts.
    """
    # A name without one of our prefixes may be another program's, unless the setting that it resembles is missing.
    unset = [name for name in _known if not text(name) and not name.startswith("AWS_")]
    for name in sorted(os.environ.keys() - _known):
        is_ours = name.startswith(("PORTAL_", "S3_", "OIDC_"))
        if meant := get_close_matches(name, _known if is_ours else unset, 1, 0.9):
            raise InvalidSetting(f"{name} is not a known setting. Did you mean {meant[0]}?")
