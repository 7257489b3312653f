"""Splits a search query into terms, and finds them in a text for snippets."""

import re
import unicodedata
from collections.abc import Callable

_MAX_TERMS = 12
# Scripts that have no spaces between words, or that have vowel signs. The databases split these incorrectly.
UNSPACED_SCRIPTS = re.compile("[\u0900-\u0eff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
_WORD = re.compile(r"[^\W_]+")
_MARKS = re.compile("[\u0300-\u036f]")


def fold_text(text: str) -> str:
    """The text in lower case, without accents."""
    return unicodedata.normalize("NFC", _MARKS.sub("", unicodedata.normalize("NFD", text.lower())))


def parse_terms(query: str, fold: Callable[[str], str] = fold_text) -> list[list[str]]:
    """Split a query into terms. A term is a list of words that must be adjacent, as in `AHU-1` or a quoted phrase."""
    found = (_WORD.findall(fold(term)) for term in re.findall(r'"[^"]+"|\S+', query[:500]))
    return [words for words in found if words][:_MAX_TERMS]


def snippet(text: str, query: str, around: int = 90) -> list[tuple[str, bool]]:
    """The text around the best match, as (piece, is_match) pairs."""
    text, terms = " ".join(text.split()), parse_terms(query)
    # Fold one letter at a time, so that positions in `folded` match positions in `text`.
    folded = text.lower() if text.isascii() else "".join(fold_text(letter)[:1] or " " for letter in text)

    def pattern(words: list[str]) -> str:
        return ("" if UNSPACED_SCRIPTS.match(words[0]) else r"(?<![^\W_])") + r"[\W_]+".join(map(re.escape, words))

    anywhere = re.compile("|".join(map(pattern, terms)) or "$^")
    best = terms and (re.search(pattern([w for words in terms for w in words]), folded) or anywhere.search(folded))
    start, end = (max(0, best.start() - around), best.end() + around) if best else (0, 2 * around)
    pieces, at = [("…", False)] if start > 0 else [], start
    for match in anywhere.finditer(folded, start, end):
        pieces += [(text[at : match.start()], False), (text[match.start() : match.end()], True)]
        at = match.end()
    return [*pieces, (text[at:end] + ("…" if end < len(text) else ""), False)]
