"""Find tags, register numbers and model numbers in a file's name or text, however they are punctuated."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from portal.db.search_terms import fold_text

T = TypeVar("T")

_PIECE = re.compile(r"[0-9]+|[^\W\d_]+")
_MAX_PIECES = 16
# A short number counts as a register number only after a prefix such as "#", "No." or "Submittal".
_NUMBERED = re.compile(r"(?:#|(?<![a-z])(?:no|nr|sub|submittal|item)[\W_]{0,2})0*([0-9]+)(?![0-9a-z]|\.[0-9])")


def _key(pieces: Iterable[str]) -> str:
    """Normalise an identifier. `AHU-01` becomes `ahu1`, but `1-12` stays different from `11-2`."""
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(piece.lstrip("0") or "0" for piece in pieces))


class IdentifierIndex(Generic[T]):
    """An index of the identifiers (`marks`) that are distinctive enough to search for, and what each identifies."""

    def __init__(self, marks: Iterable[tuple[str, T]], least_digits: int = 5, least_length: int = 2) -> None:
        self.meanings: defaultdict[str, dict[T, str]] = defaultdict(dict)
        self.starts: set[str] = set()
        for mark, meaning in marks:
            pieces = _PIECE.findall(fold_text(mark))
            text = "".join(pieces)
            least = least_digits if text.isdigit() else least_length
            if len(text) >= least and len(pieces) <= _MAX_PIECES and not text.isalpha():
                self.meanings[_key(pieces)].setdefault(meaning, mark)
                self.starts.update(_key(pieces[:end]) for end in range(1, len(pieces) + 1))

    def found_in(self, text: str) -> dict[T, str]:
        """Map each thing that `text` mentions to its identifier.

        Where two identifiers overlap, the longer wins, so `P-1-2` does not also match `P-1`.
        """
        found: dict[T, str] = {}
        for key in self._keys(fold_text(text)) if self.meanings else ():
            found = self.meanings[key] | found
        return found

    def _keys(self, text: str) -> Iterator[str]:
        pieces, taken = list(_PIECE.finditer(text)), 0
        for start, piece in enumerate(pieces):
            if (
                start < taken
                or (piece[0].lstrip("0") or "0") not in self.starts
                or text[piece.start() - 1 : piece.start()].isalnum()
            ):
                continue
            key, best = "", ""
            for end, last in enumerate(pieces[start : start + _MAX_PIECES], start=start + 1):
                word = last[0].lstrip("0") or "0"
                key += f" {word}" if key[-1:].isdigit() and word.isdigit() else word
                if key not in self.starts:
                    break
                if key in self.meanings and not text[last.end() : last.end() + 1].isalnum():
                    best, taken = key, end
            if best:
                yield best


def register_numbers_in(name: str) -> dict[str, bool]:
    """Map each possible register number in a file name to whether it is certainly one.

    For example, `Boiler No. 1` is unlikely to be about submittal 1.
    """
    return {found[1]: not found.start() or found[0].startswith("sub") for found in _NUMBERED.finditer(name.lower())}
