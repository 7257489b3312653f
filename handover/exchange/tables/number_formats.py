"""Number formats that show a number as a code: room 7 as `007`, section 24119 as `02 41 19`."""

import re
from dataclasses import dataclass

from handover.exchange.tables.values import Cell

_LITERAL = r'"[^"]*"|\\.|[ ()-]'
# Two zeros together pad a code. A decimal point, a thousands separator or a unit at the end makes it a quantity.
_CODE = re.compile(rf"(?:{_LITERAL}|[0#])*00")
_PIECE = re.compile(rf"{_LITERAL}|[0#]")


@dataclass(frozen=True)
class CodeFormat:
    pieces: tuple[str, ...]
    """Places for digits, and the text between them in the format's own spelling."""

    def shown(self, cell: Cell) -> Cell:
        """Anything but a whole number stays as it is, so that nothing is rounded."""
        if type(cell) not in (int, float) or not (digits := str(cell).removesuffix(".0")).isdigit():
            return cell
        places = [at for at, piece in enumerate(self.pieces) if piece in ("0", "#")]
        texts = [piece[1] if piece[0] == "\\" else piece.strip('"') for piece in self.pieces]
        for at in reversed(places):
            # The first place takes all the digits that are left.
            digits, own = ("", digits) if at == places[0] else (digits[:-1], digits[-1:])
            texts[at] = own or texts[at].replace("#", "")
        return "".join(texts)


def code_format(number_format: str) -> CodeFormat | None:
    for_positives = number_format.partition(";")[0]
    return CodeFormat(tuple(_PIECE.findall(for_positives))) if _CODE.fullmatch(for_positives) else None
