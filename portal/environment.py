"""Reading settings from the environment. A wrong one stops start-up, and the message names it."""

import os
import re
from difflib import get_close_matches
from email.utils import parseaddr
from urllib.parse import urlsplit

_FLAGS = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(["false", "no", "off", "0"], False)
_known: set[str] = set()


class WrongSetting(Exception):  # noqa: N818
    """The message never quotes an address, which may hold a password."""


def text(name: str, default: str = "") -> str:
    _known.add(name)
    return os.environ.get(name, "").strip() or default


def whole_number(name: str, default: int, least: int = 1, most: int = 1 << 40) -> int:
    given = text(name, str(default))
    if not (given.isascii() and given.isdigit() and least <= int(given[:20]) <= most):
        span = f"from {least:,} to {most:,}" if most < 1 << 40 else f"of {least:,} or more"
        raise WrongSetting(f"{name} must be a whole number {span}, not “{given}”.")
    return int(given)


def choice(name: str, default: str, *others: str) -> str:
    if (given := text(name, default).lower()) not in (default, *others):
        raise WrongSetting(f"{name} must be one of {', '.join((default, *others))}, not “{given}”.")
    return given


def flag(name: str, default: bool) -> bool:
    if (given := text(name, str(default)).lower()) not in _FLAGS:
        raise WrongSetting(f"{name} must be true or false, not “{given}”.")
    return _FLAGS[given]


def url(name: str, *schemes: str) -> str:
    """Nothing, if it is not set."""
    if not (given := text(name)):
        return ""
    try:
        parts = urlsplit(given)
        needs_host = parts.scheme.startswith(("http", "tcp", "redis", "smtp"))
        has_place = parts.hostname if needs_host else given.partition("://")[1]
        is_sound = parts.scheme in schemes and bool(has_place) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise WrongSetting(f"{name} must be a URL that starts with {' or '.join(f'{each}://' for each in schemes)}.")
    return given


def mail_address(name: str, default: str) -> str:
    """It may come with a name, as `Name <address>`."""
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(given := text(name, default))[1]):
        raise WrongSetting(f"{name} must be an e-mail address, not “{given}”.")
    return given


def need_together(*names: str) -> None:
    """If the first is set, so must the others be."""
    if text(names[0]) and (missing := [name for name in names if not text(name)]):
        raise WrongSetting(f"{missing[0]} must be set together with {names[0]}.")


def refuse_misspellings() -> None:
    """Call it once all have been read. Other programs set names such as PORTAL_PORT, so only a near miss counts."""
    # A name without one of our prefixes may be another program's, unless the setting that it resembles is missing.
    unset = [name for name in _known if not text(name) and not name.startswith("AWS_")]
    for name in sorted(os.environ.keys() - _known):
        is_ours = name.startswith(("PORTAL_", "S3_", "OIDC_"))
        if meant := get_close_matches(name, _known if is_ours else unset, 1, 0.9):
            raise WrongSetting(f"{name} is no setting. Did you mean {meant[0]}?")
