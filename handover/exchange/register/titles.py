"""Make short titles for a log that gives only the specification's paragraphs, or only their types."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable

from handover.exchange.core.dataset import Record
from handover.exchange.tables.values import fold_name

_LIMIT = 80
_OPENING_LENGTH = 120
_READ_LENGTH = 600
_QUALIFIERS = 5

_LEADER = re.compile(r"\.{5,}")
_LIST_MARK = r"(?:\(?(?:\d{1,2}|[a-z]|[ivx]{2,4})[.)]|\d+(?:\.\d+)+(?=\s+(?-i:[A-Z]))|[-•*–])\s+"
_LEADING_MARKS = re.compile(rf"^(?:{_LIST_MARK})+", re.IGNORECASE)
_BLOCK_END = re.compile(rf"\n\s*\n|\n\s*(?={_LIST_MARK})", re.IGNORECASE)
_RUN_IN_HEADING = re.compile(r"([^:]{2,90}?)\s*(?::(?!\d|//)|\s[-–—]\s(?=(?:For|Submit|Provide|Include|Show)\b))(.*)")
_SENTENCE_END = re.compile(r"(?<!\b[A-Za-z])(?<!\b[Nn]o)(?<!\b(?:in|ft|oz|lb|ga))\.\s+(?=[A-Z])|[;:](?:\s|$)")
_VERBS = "submit|provide|furnish|include|indicate|show|prepare|deliver|supply|identify|describe"
# Text taken from a PDF often has "a" joined to the word before it.
_INSTRUCTION = re.compile(
    rf"(?:(?:.{{0,60}}?\b(?:shall|must|will|is to)|[^,]{{0,60}},)\s+(?:also\s+)?)?(?:{_VERBS})a?\b[\s,]+"
    rf"(?:and (?:{_VERBS}|install)\s+)?(?:(?:to|for) (?:the )?\w+(?: and \w+)?,?\s+)?",
    re.IGNORECASE,
)
_STATEMENT = re.compile(
    r"\b(?:shall|must|will|should|may|is|are|has|have|agrees?|hereby|whereas)\b|^(?:refer|reference|see|comply)\b", re.I
)
# An instruction to do something names no paper, so the type makes a better title.
_TASK = re.compile(
    r"(?:engage|train|demonstrate|conduct|perform|gather|install|coordinate|schedule a|notify)a?\b", re.I
)
_FILLER = re.compile(
    r"^(?:(?:for|an?|the|all|any|each|every|of|following|copies|copy|(?:types?|kinds?) of|"
    r"(?:one|two|three|four|five|six)(?: \(\d\))?)(?:\s+|$))+",
    re.IGNORECASE,
)
# Where the name of a thing ends and the conditions on it begin. The surer breaks come first.
_CLAUSE = re.compile(
    r",?\s+(?:that|which|when|where|includ(?:e|es|ing)|showing|indicating|stating|signed|prepared|such as|as|per|"
    r"in (?:accordance|compliance|addition)|according|prior to|before|after|within|to (?:be|include|the)|"
    r"(?:required|specified|indicated|listed|necessary)(?=\W*$|,| (?:in|by|to|for|on)\b)|for (?:approval|review))\b",
    re.IGNORECASE,
)
_PHRASE = re.compile(r"\s+\(|,?\s+(?:for|with|from|to|on|in|at|by|under|of)\s+", re.IGNORECASE)
_SERIES = re.compile(r",\s+|\s+(?:and|or)\s+", re.IGNORECASE)
_SMALL_WORDS = frozenset({"a", "an", "and", "at", "by", "for", "from", "in", "of", "on", "or", "the", "to", "with"})
_ABBREVIATION = re.compile(r"[^AEIOUY]+|HVAC|LEED|LED|UPS|BAS|ADA|EIFS|EPDM|TPO|AV|IT|.*[\d&].*")
_VAGUE = re.compile(r"(?:general|other|misc\w*|notes?|(?:\w+ )?submittals?(?: requirements| documents)?|)", re.I)
# A title made only of these words says what kind of paper is wanted, but not what it is about.
_PAPERWORK = re.compile(
    r"(?:action|as|attic|built|calculation|certificate|certification|closeout|conference|control|coordination|data|"
    r"delegated|design|diagram|document|drawing|evaluation|extra|field|general|information|informational|initial|"
    r"installation|installer|instruction|list|maintenance|manual|manufacturer|material|meeting|minute|mockup|o|m|s|"
    r"operation|part|period|preconstruction|preinstallation|product|project|qualification|quality|record|report|"
    r"research|sample|schedule|selection|shop|source|spare|special|stock|submittal|test|training|verification|"
    r"warranty|warrantie|welding|wiring|documentation|statement|engineer|fabrication|each|item|type)s?"
)


def opening_words(text: str) -> str:
    """The first 120 characters, cut at a word. Release 0.1.0 used them as the title, so this must not change."""
    text = " ".join(text.split())
    if " " not in text[:_OPENING_LENGTH]:
        return text[:_OPENING_LENGTH]
    return textwrap.shorten(text, _OPENING_LENGTH, placeholder="…")


def give_titles(items: Iterable[Record]) -> None:
    """Title each item whose `name` is guessed, so that it differs from the others in its section if it can."""
    sections: defaultdict[str, list[Record]] = defaultdict(list)
    for item in items:
        sections[item.text("section")].append(item)
    for section in sections.values():
        options = {item: _possible_titles(item) for item in section if "name" in item.guessed}
        for item, titles in options.items():
            item.values["name"] = titles[0]
        for level in range(1, _QUALIFIERS + 1):
            used = Counter(fold_name(item.name) for item in section)
            alike = [item for item in options if used[fold_name(item.name)] > 1 and options[item][level]]
            offered = Counter(fold_name(options[item][level]) for item in alike)
            for item in alike:
                if offered[key := fold_name(options[item][level])] == 1 and not used[key]:
                    item.values["name"] = options[item][level]
        for item in options:
            if item.name == item.text("description"):
                del item.values["description"]


def has_made_title(item: Record) -> bool:
    """Whether the item's title is one that this release or an earlier one makes from its other fields."""
    return item.name == opening_words(item.text("description")) or item.name in _possible_titles(item)


def _possible_titles(item: Record) -> list[str]:
    """The plainest title, and then one for each way of telling it from its neighbours, or "" where there is none."""
    text, section = item.text("description"), _section_name(item)
    # A line from a table of contents says nothing about the item.
    blocks = [] if _LEADER.search(text[:_READ_LENGTH]) else _blocks(text)
    first, kind = next(iter(blocks), ""), _kind(item)
    heading, rest = _split_heading(first)
    if heading:
        detail = _subject(rest or "".join(blocks[1:2]), _LIMIT // 2)
        label, other = (kind or _capitalised(detail) if _VAGUE.fullmatch(heading) else heading), ""
    elif _is_title(text):
        label, other, detail = " ".join(text.split()), "", ""
        label = _in_title_case(label) if section and _is_paperwork(label) else label
    else:
        subject, detail = _subject(first, _LIMIT), _subject("".join(blocks[1:2]), _LIMIT // 2)
        is_sentence = _INSTRUCTION.match(first) or _TASK.match(first) or _VAGUE.fullmatch(subject)
        label = (kind if is_sentence else "") or _capitalised(subject) or kind
        other = _capitalised(subject)
    label = label or "Submittals"

    def titled(name: str, qualifier: str = "") -> str:
        suffix = f" ({qualifier})" if qualifier else ""
        room = _LIMIT - len(suffix)
        is_generic, name = name == kind or _is_paperwork(name), _shortened(name, room)
        return name and (_with_section(name, section, room) if is_generic else name) + suffix

    number, category = item.text("number"), item.text("category")
    qualifiers = [
        "" if fold_name(detail) in fold_name(label) else detail,
        "" if _VAGUE.fullmatch(category) or fold_name(category) in fold_name(label) else category,
        item.text("paragraph"),
        number and f"item {number}",
    ]
    return [
        titled(label) or textwrap.shorten(label, _LIMIT, placeholder="…").removeprefix("…") or label[:_LIMIT],
        titled(other),
        *(titled(label, each) if 0 < len(each) <= _LIMIT // 2 else "" for each in qualifiers),
    ]


def _blocks(text: str) -> list[str]:
    """The paragraph and its sub-paragraphs, each on one line and without its number."""
    lines = (" ".join(block.split()) for block in _BLOCK_END.split(text[:_READ_LENGTH]))
    return [block for line in lines if (block := _LEADING_MARKS.sub("", line))]


def _split_heading(block: str) -> tuple[str, str]:
    """Split "Shop Drawings: For each door." at its colon. A sentence that introduces a list has no heading."""
    found = _RUN_IN_HEADING.fullmatch(block)
    if not found or any(pattern.search(found[1]) for pattern in (_STATEMENT, _SENTENCE_END)):
        return "", block
    if _INSTRUCTION.match(found[1]) or re.search(r"(?i)\b(?:follow|includ)", found[1]):
        return "", block
    rest = found[2].strip(" -–")
    # "Pump P-1: curves" is a title as it stands.
    is_whole = rest and _is_title(block) and not _is_paperwork(found[1]) and not _INSTRUCTION.match(rest)
    return ("", block) if is_whole else (_in_title_case(found[1]), rest)


def _is_title(text: str) -> bool:
    """Whether a description is already a title, as in a log that a person typed."""
    is_prose = text.endswith((".", ":", ";", ",")) or _STATEMENT.search(text) or _INSTRUCTION.match(text)
    return 0 < len(text) <= _LIMIT and not (is_prose or _BLOCK_END.search(text))


def _subject(block: str, room: int) -> str:
    """The thing that the first sentence asks for, or "" if it names none."""
    sentence = _SENTENCE_END.split(block, maxsplit=1)[0].rstrip(" .,")
    if instruction := _INSTRUCTION.match(sentence):
        sentence = sentence[instruction.end() :]
    if instruction or sentence.lower().startswith(("for ", "a ", "an ", "the ")):
        sentence = _FILLER.sub("", sentence)
    if instruction or len(sentence) > room or _STATEMENT.search(sentence):
        sentence = _CLAUSE.split(sentence, maxsplit=1)[0]
    if _STATEMENT.search(sentence) or sentence.lower() in ("product", "products", "item", "information"):
        return ""
    return _shortened(_trimmed(sentence), room)


def _shortened(text: str, room: int) -> str:
    """The text up to the last break between phrases that fits, or "" if none does."""
    if len(text) <= room:
        return text
    for pattern in (_CLAUSE, _PHRASE, _SERIES):
        starts = [_trimmed(text[: found.start()]) for found in pattern.finditer(text) if found.start() <= room]
        if whole := [start for start in starts if " " in start and start.count("(") == start.count(")")]:
            return whole[-1]
    return ""


def _trimmed(text: str) -> str:
    words = re.sub(r"\([^)]*$", "", text).split()
    while words and words[-1].strip(".,;:-–") in {"", "following", "including", *_SMALL_WORDS}:
        words.pop()
    return " ".join(words).rstrip(".,;:")


def _kind(item: Record) -> str:
    """The item's type, or else the heading of its article, if either says what is wanted."""
    return next((name for name in (item.text("category"), _article(item)) if not _VAGUE.fullmatch(name)), "")


def _article(item: Record) -> str:
    heading = next((text for header, text in item.extra.items() if "heading" in header.lower()), "")
    return _in_title_case(_LEADING_MARKS.sub("", " ".join(_LEADER.split(heading)[0].split())))


def _section_name(item: Record) -> str:
    return _capitalised(_in_title_case(" ".join(item.text("section_title").split()).rstrip(".:")))


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d]+", text.lower())) - _SMALL_WORDS


def _is_paperwork(label: str) -> bool:
    return all(map(_PAPERWORK.fullmatch, _words(label)))


def _with_section(label: str, section: str, room: int) -> str:
    section = _shortened(section, room - len(label) - 2)
    return label if _words(section) <= _words(label) else f"{section}: {label}"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _in_title_case(text: str) -> str:
    """Specifications print their headings in capitals. Abbreviations stay so."""

    def recase(found: re.Match[str]) -> str:
        word = found[0]
        if found.start() and word.lower() in _SMALL_WORDS - {"a"}:
            return word.lower()
        return word if _ABBREVIATION.fullmatch(word) else word.capitalize()

    return re.sub(r"[\w&'’]+", recase, text) if text.isupper() else text
