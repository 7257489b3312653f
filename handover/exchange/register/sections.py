"""Read SpecsIntact specification sections (.sec). They are often malformed, so an XML parser cannot be used."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from handover.exchange.register import terms
from handover.exchange.register.rows import ItemReader
from handover.exchange.tables.values import Cell, fold_name
from portal.errors import Refused

_TOKEN = re.compile(r"<!--.*?-->|<\?.*?\?>|<(/?)([A-Za-z]\w*)((?:\s[^<>]*)?/?)>|[^<]+|<", re.DOTALL)
_KEPT_TAGS = {"PRT", "SPT", "TTL", "LST", "ITM", "SUB", "SCN", "STL"}
# Notes to the specifier, and text that a revision has struck out.
_HIDDEN_TAGS = {"NTE", "DEL"}
_TEXT_FOR_TAG = {"BRK": " "}
_MAX_DEPTH = 100
_CODE = re.compile(r"([GS])\b[\s,\[]*([A-Za-z]{0,3})\b[\s,\[\]_]*")


@dataclass
class _Node:
    tag: str
    line: int = 0
    content: list["_Node | str"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join(self.raw().split())

    def raw(self) -> str:
        return "".join(part if isinstance(part, str) else part.raw() for part in self.content)

    def children(self, *tags: str) -> list["_Node"]:
        return [part for part in self.content if isinstance(part, _Node) and part.tag in tags]

    def within(self, *tags: str) -> Iterator["_Node"]:
        for child in self.children(*_KEPT_TAGS):
            if child.tag in tags:
                yield child
            yield from child.within(*tags)


def is_section(text: str) -> bool:
    return bool(re.search(r"<SEC[\s>]", text[:2000], re.IGNORECASE))


def _parse(text: str, name: str) -> _Node:
    stack, line = [_Node("")], 1
    hidden: list[str] = []
    for token in _TOKEN.finditer(text):
        is_end, tag, is_empty = bool(token[1]), (token[2] or "").upper(), (token[3] or "").endswith("/")
        if tag in _HIDDEN_TAGS and not is_empty:
            if not is_end:
                hidden.append(tag)
            elif tag in hidden:
                del hidden[hidden.index(tag) :]
        elif hidden or token[0].startswith(("<!--", "<?")):
            pass
        elif tag not in _KEPT_TAGS or is_empty:
            words = _TEXT_FOR_TAG.get(tag, "") if tag else html.unescape(token[0]).replace("\ufffd", "")
            stack[-1].content.append("".join(c if c.isprintable() else " " for c in words))
        elif not is_end:
            # An item or a heading that was never closed ends where the next begins.
            while tag in ("ITM", "LST", "SPT", "PRT") and stack[-1].tag in ("ITM", "LST", "SUB", "TTL"):
                stack.pop()
            stack[-1].content.append(node := _Node(tag, line))
            stack.append(node)
            if len(stack) > _MAX_DEPTH:
                raise Refused(f"{name}, line {line}: paragraphs are nested more than {_MAX_DEPTH} deep.")
        elif tag in (tags := [node.tag for node in stack]):
            del stack[len(tags) - 1 - tags[::-1].index(tag) :]
        line += token[0].count("\n")
    return stack[0]


def _paragraphs(node: _Node, number: str = "") -> Iterator[tuple[str, _Node]]:
    """Yield each part and paragraph with its number. SpecsIntact numbers them by position."""
    for count, child in enumerate(node.children("PRT", "SPT"), start=1):
        yield (own := f"{number}.{count}".lstrip(".")), child
        yield from _paragraphs(child, own)


def read_section(reader: ItemReader, text: str, name: str) -> None:
    root = _parse(text, name)
    if not (number := next(root.within("SCN"), None)):
        raise Refused(f"{name}: has no section number (SCN), so it is not a complete SpecsIntact section.")
    title = next((node.text for node in root.within("STL")), "")
    paragraphs = list(_paragraphs(root))
    articles = [
        (n, p) for n, p in paragraphs if any(fold_name(t.text).strip("[] ") == "submittals" for t in p.children("TTL"))
    ]
    listed = {id(sub) for _, article in articles for sub in article.within("SUB")}
    described: dict[str, str] = {}
    for paragraph_number, paragraph in paragraphs:
        for holder in [paragraph, *paragraph.children("TTL", "LST", "ITM")]:
            for sub in holder.children("SUB"):
                if id(sub) not in listed:
                    described.setdefault(fold_name(sub.text), paragraph_number)
    items = [item for article_number, article in articles for item in _items(article, article_number, described)]
    for line, cells in items:
        reader.add(line, {"section": number.text, "section_title": title, "source_reference": number.text} | cells)
    if not items:
        reader.add_finding("warning", "no-rows", f"{name} lists no submittals.", None)


def _items(article: _Node, number: str, described: dict[str, str]) -> list[tuple[int, dict[str, Cell]]]:
    items: list[tuple[int, dict[str, Cell]]] = []
    category, current = "", None
    for node in article.within("LST", "ITM"):
        subs = [sub.text for sub in node.children("SUB") if sub.text]
        if subs and terms.SD_HEADING.fullmatch(subs[0]):
            category, current = subs[0], None
        elif subs and category and node.tag == "ITM":
            codes = [found for sub in subs[1:] if (found := _CODE.fullmatch(sub)) and found[1] == "G"]
            wording = node.text.rpartition(";")[0] if len(subs) > 1 and ";" in node.text else node.text
            current = {
                "name": subs[0],
                "category": category,
                "paragraph": described.get(fold_name(subs[0]), number),
                "approval_by": terms.OWNER_APPROVAL if codes else terms.CONTRACTOR_CERTIFIED,
                "reviewer_code": codes[0][2] if codes else "",
                "description": "" if wording.strip("[] ") == subs[0].strip("[] ") else wording,
            }
            items.append((node.line, current))
        elif current and node.tag == "ITM":
            current["description"] = f"{current['description']}\n{node.text}".strip()
    return items
