"""A scope is a specification section, a division, or blank for the whole project."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Protocol, TypeVar

_PREFIX = re.compile(r"^(?:division|div\.?|section)\s*(?=\d)", re.IGNORECASE)
_SIX_DIGITS = re.compile(r"(\d\d)[\s.-]*(\d\d)[\s.-]*(\d\d)(?:\s*\.\s*(\d\d)\s*(\d\d)?)?")
_FIVE_DIGITS = re.compile(r"(\d\d)\s*(\d{3})(\.\d+)?")


class _Scoped(Protocol):
    @property
    def scope(self) -> str: ...


_Row = TypeVar("_Row", bound=_Scoped)


def normalize_scope(text: str) -> str:
    """Write a scope in its usual form: `087100` gives `08 71 00`, and `Division 8` gives `08`."""
    text = _PREFIX.sub("", " ".join(text.split()))
    if re.fullmatch(r"[0-9]{1,2}", text):
        return text.zfill(2)
    if found := _SIX_DIGITS.fullmatch(text):
        suffix = " ".join(filter(None, [found[4], found[5]]))
        return f"{found[1]} {found[2]} {found[3]}" + (f".{suffix}" if suffix else "")
    if found := _FIVE_DIGITS.fullmatch(text):
        return f"{found[1]}{found[2]}{found[3] or ''}"
    return text


def scope_key(text: str) -> str:
    """Two scopes are the same if their keys are equal."""
    return normalize_scope(text).replace(" ", "").casefold()


def scopes_of(section: str) -> list[str]:
    """The scopes that cover a section, closest first: `08 71 13.10`, `08 71 13`, `08 71 00`, `08` and the project."""
    found = [section := normalize_scope(section)]
    if parts := _SIX_DIGITS.fullmatch(section):
        found += [section[:11], section[:8], f"{parts[1]} {parts[2]} 00", parts[1]]
    else:
        found.append(section.partition(".")[0])
        found += re.findall(r"^[0-9]{2}", section)
    return list(dict.fromkeys([*filter(None, found), ""]))


def closest(rows: Iterable[_Row], section: str) -> _Row | None:
    """The row whose `scope` covers the section most closely."""
    by_key = {scope_key(row.scope): row for row in rows}
    return next((by_key[key] for key in map(scope_key, scopes_of(section)) if key in by_key), None)


def count_by_closest(rows: Iterable[_Row], sections: Iterable[str]) -> Counter[_Row | None]:
    """How many of the sections, one for each item, each row is the closest to. `None` counts the rest."""
    rows, counts = list(rows), Counter[_Row | None]()
    for section, count in Counter(sections).items():
        counts[closest(rows, section)] += count
    return counts
