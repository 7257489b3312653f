"""The register's vocabulary, and the many ways in which files spell it."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from handover.exchange.tables.values import Cell, alphanumeric_key, known_text

# In the order of their SpecsIntact codes, SD-01 to SD-11.
SUBMITTAL_TYPES = (
    "Preconstruction Submittals",
    "Shop Drawings",
    "Product Data",
    "Samples",
    "Design Data",
    "Test Reports",
    "Certificates",
    "Manufacturer's Instructions",
    "Manufacturer's Field Reports",
    "Operation and Maintenance",
    "Closeout Submittals",
)
OWNER_APPROVAL, CONTRACTOR_CERTIFIED, INFORMATION_ONLY = APPROVALS = (
    "Owner Approval",
    "Contractor Certified",
    "Information Only",
)
SD_HEADING = re.compile(r"SD[-\s\u2010-\u2015]*(\d\d?)\b[\s:.-]*(.*)", re.IGNORECASE | re.DOTALL)

_SECTION = re.compile(
    r"(?:section\s*)?(\d\d)[\s.-]*(\d\d)[\s.-]*(\d\d)(\.\d+(?: \d\d\b)?)?(?:\s*[-–:]\s+|\s+|$)(.*)", re.I | re.S
)
_SHORT_SECTION = re.compile(r"(\d{4,5})(\.\d+)?(?!\d)(.*)", re.DOTALL)
_OWNER_CODE = re.compile(r"(?:GA?|A/?E)\b[\s,;:-]*(\w{0,3})", re.IGNORECASE)
_APPROVAL_WORDS = {
    **dict.fromkeys(
        ["owner", "government", "architect", "engineer", "approval", "forapproval", "action"], OWNER_APPROVAL
    ),
    **dict.fromkeys(["contractor", "qc", "cqc"], CONTRACTOR_CERTIFIED),
    **dict.fromkeys(
        ["fio", "info", "information", "informational", "forinformation", "forinformationonly"], INFORMATION_ONLY
    ),
    **{alphanumeric_key(name): name for name in APPROVALS},
}


def _stem(name: str) -> str:
    return alphanumeric_key(name.replace("&", "and")).replace("manufacturers", "manufacturer").removesuffix("s")


_TYPE_OF_STEM = {_stem(name): name for name in SUBMITTAL_TYPES} | {"operationandmaintenancedata": SUBMITTAL_TYPES[9]}


def submittal_type(text: str) -> str:
    """Return the standard submittal type for an SD code or a similar spelling. Other text is returned unchanged."""
    if found := SD_HEADING.fullmatch(f"SD-{text}" if re.fullmatch(r"\d\d?", text) else text):
        code = int(found[1])
        return SUBMITTAL_TYPES[code - 1] if 1 <= code <= len(SUBMITTAL_TYPES) else found[2] if not code else text
    return _TYPE_OF_STEM.get(_stem(text), text)


def type_heading(name: str) -> str:
    """Return a submittal type's SD heading. A type that has no code gets SD-00."""
    return f"SD-{SUBMITTAL_TYPES.index(name) + 1 if name in SUBMITTAL_TYPES else 0:02} {name}".strip()


def parse_approval(text: str) -> tuple[str, str]:
    """Return who approves the item, and the reviewer code that may follow SpecsIntact's "G"."""
    if known := _APPROVAL_WORDS.get(alphanumeric_key(text)):
        return known, ""
    if found := _OWNER_CODE.fullmatch(text):
        return OWNER_APPROVAL, found[1] or ("AE" if text[0] in "Aa" else "")
    return text, ""


def next_numbers(taken: Iterable[str]) -> Iterator[str]:
    """Generate numbers for new items that have none, starting after the highest in `taken`."""
    return map(str, count(1 + max((int(number) for number in taken if re.fullmatch(r"[0-9]{1,9}", number)), default=0)))


def has_old_sections(cells: Iterable[Cell]) -> bool:
    """Whether a column has old five-digit MasterFormat numbers, rather than six-digit ones that lost a leading 0."""
    texts = [known_text(cell) for cell in cells]
    short = [found[1] for text in texts if (found := _SHORT_SECTION.fullmatch(text))]
    # The old divisions end at 16. Read as six digits, all of these would be in division 01.
    is_old = any(len(digits) == 4 or digits[0] == "0" for digits in short) or all(
        int(digits) < 17_000 for digits in short
    )
    return is_old and not any(map(_SECTION.fullmatch, texts))


def split_section_and_title(cell: Cell, *, old_style: bool = False) -> tuple[str, str]:
    """Split a cell into section number and title. `24119` and `024119 - Demolition` both give `02 41 19`."""
    text = " ".join(known_text(cell).split())
    if isinstance(cell, float) and not cell.is_integer():
        text = f"{cell:.2f}"
    if short := _SHORT_SECTION.fullmatch(text):
        if old_style or len(short[1]) == 4:
            return short[1].zfill(5) + (short[2] or ""), short[3].lstrip(" -–:")
        text = f"0{text}"
    if found := _SECTION.fullmatch(text):
        return f"{found[1]} {found[2]} {found[3]}{found[4] or ''}", found[5]
    return text, ""
