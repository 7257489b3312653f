"""Number formats that show a number as a code: room 7 as `007`, section 24119 as `02 41 19`."""

import re
from dataclasses import dataclass

from handover.exchange.tables.values import Cell

_LITERAL = r'"[^"]*"|\\.|[ ()-]'
# Two zeros in a row pad a code. A decimal point, a thousands separator or a trailing unit makes it a quantity.
_CODE = re.compile(rf"(?:{_LITERAL}|[0#])*00")
_PIECE = re.compile(rf"{_LITERAL}|[0#]")


@dataclass(frozen=True)
class CodeFormat:
    pieces: tuple[str, ...]
    """The digit placeholders and the literal text between them, as written in the number format."""

    def format_cell(self, cell: Cell) -> Cell:
        """Format a whole number as the spreadsheet shows it. Other values are unchanged, so that nothing is rounded."""
        if type(cell) not in (int, float) or not (digits := str(cell).removesuffix(".0")).isdigit():
            return cell
        places = [at for at, piece in enumerate(self.pieces) if piece in ("0", "#")]
        texts = [piece[1] if piece[0] == "\\" else piece.strip('"') for piece in self.pieces]
        for at in reversed(places):
            # The first placeholder takes all the remaining digits.
            digits, own = ("", digits) if at == places[0] else (digits[:-1], digits[-1:])
            texts[at] = own or texts[at].replace("#", "")
        return "".join(texts)


def parse_code_format(number_format: str) -> CodeFormat | None:
    for_positives = number_format.partition(";")[0]
    return CodeFormat(tuple(_PIECE.findall(for_positives))) if _CODE.fullmatch(for_positives) else None
