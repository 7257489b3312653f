"""Parse and compare classification codes, which cells and tables spell in many ways."""

import re
from collections.abc import Container

from handover.exchange.core.translation import gettext_noop
from handover.exchange.tables.values import alphanumeric_key

# What each of COBie's category lists classifies.
PURPOSES = {
    "CategoryFacility": gettext_noop("facilities"),
    "CategorySpace": gettext_noop("spaces"),
    "CategoryElement": gettext_noop("systems"),
    "CategoryProduct": gettext_noop("products"),
    "CategoryRole": gettext_noop("roles"),
}
_CATEGORY_SEPARATOR = re.compile(r"[,;|\n](?=\s*(?:[A-Za-z]{1,3}[_-]?)?\d\d[\d._ -]*\d\s*(?:[:,;|]|$|\s[-–]\s))")
_LEADING_CODE = re.compile(
    r"((?:[A-Za-z]{1,3}[_-]?)?\d[\d\s._/-]*?|[A-Za-z]{1,3}_[\w]+)(?:\s+[-–]\s+|\s+(?=[^\W\d]))(.*)", re.S
)


def split_code_and_title(text: str) -> tuple[str, str]:
    """Split `code: title`, `code title` or a bare code into its code and title."""
    code, colon, title = text.partition(":")
    if not colon and (found := _LEADING_CODE.fullmatch(text.strip())):
        code, title = found[1], found[2]
    return code.strip(), title.strip()


def code_key(code: str) -> str:
    """Normalise a code's punctuation and padding. `13-11 11 00`, `13.11.11` and `131111` get the same key."""
    groups = re.findall(r"[^\W_]+", code.casefold())
    if all(group.isdigit() and len(group) % 2 == 0 for group in groups) and len("".join(groups)) >= 6:
        groups = re.findall("..", "".join(groups))
    # A trailing 00 is only padding in an all-digit code. In Uniclass, SL_35_80_00 differs from SL_35_80.
    while len(groups) > 1 and groups[-1] == "00" and groups[0].isdigit():
        groups.pop()
    return " ".join(groups)


def entry_text(code: str, title: str) -> str:
    """Format an entry as a COBie cell holds it: `code: title`."""
    return ": ".join(filter(None, [code, title]))


def split_categories(text: str) -> list[str]:
    """Split a cell into its categories. A comma separates them only before a code, since titles contain commas."""
    return [piece.strip() for piece in _CATEGORY_SEPARATOR.split(text) if piece.strip()] or [""]


def is_listed(list_name: str, text: str, keys: Container[str]) -> bool:
    texts = split_categories(text) if list_name in PURPOSES else [text]
    return all(list_entry_key(list_name, each) in keys for each in texts)


def list_entry_key(list_name: str, text: str) -> str:
    """Return the key by which a cell is looked up: its code in a classification, or its words in a pick list."""
    return code_key(split_code_and_title(text)[0]) if list_name in PURPOSES else alphanumeric_key(text)
