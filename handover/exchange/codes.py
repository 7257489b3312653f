"""Classification codes, as cells and tables spell them."""

import re
from collections.abc import Container

from handover.exchange.marking import gettext_noop
from handover.exchange.tables.values import squeeze

# What each of COBie's category lists classifies.
PURPOSES = {
    "CategoryFacility": gettext_noop("facilities"),
    "CategorySpace": gettext_noop("spaces"),
    "CategoryElement": gettext_noop("systems"),
    "CategoryProduct": gettext_noop("products"),
    "CategoryRole": gettext_noop("roles"),
}
_BETWEEN = re.compile(r"[,;|\n](?=\s*(?:[A-Za-z]{1,3}[_-]?)?\d\d[\d._ -]*\d\s*(?:[:,;|]|$|\s[-–]\s))")
_LEADING_CODE = re.compile(
    r"((?:[A-Za-z]{1,3}[_-]?)?\d[\d\s._/-]*?|[A-Za-z]{1,3}_[\w]+)(?:\s+[-–]\s+|\s+(?=[^\W\d]))(.*)", re.S
)


def code_and_title(text: str) -> tuple[str, str]:
    """Part `code: title`, `code title` or a bare code."""
    code, colon, title = text.partition(":")
    if not colon and (found := _LEADING_CODE.fullmatch(text.strip())):
        code, title = found[1], found[2]
    return code.strip(), title.strip()


def code_key(code: str) -> str:
    """A code however it is punctuated or padded: `13-11 11 00`, `13.11.11` and `131111` are one."""
    groups = re.findall(r"[^\W_]+", code.casefold())
    if all(group.isdigit() and len(group) % 2 == 0 for group in groups) and len("".join(groups)) >= 6:
        groups = re.findall("..", "".join(groups))
    # Uniclass's SL_35_80_00 is not SL_35_80, but a code of digits alone is only padded.
    while len(groups) > 1 and groups[-1] == "00" and groups[0].isdigit():
        groups.pop()
    return " ".join(groups)


def entry_text(code: str, title: str) -> str:
    """As a COBie cell has it."""
    return ": ".join(filter(None, [code, title]))


def categories_in(text: str) -> list[str]:
    """A cell may have several. A comma parts them only before a code, since titles have commas."""
    return [piece.strip() for piece in _BETWEEN.split(text) if piece.strip()] or [""]


def is_listed(list_name: str, text: str, keys: Container[str]) -> bool:
    texts = categories_in(text) if list_name in PURPOSES else [text]
    return all(key_in(list_name, each) in keys for each in texts)


def key_in(list_name: str, text: str) -> str:
    """What a cell is matched by: in a classification its code, in a pick list its words."""
    return code_key(code_and_title(text)[0]) if list_name in PURPOSES else squeeze(text)
