"""Decode a text file, detecting its encoding."""

import codecs
import re
from contextlib import suppress

from portal.lazy import lazy_import

_detector = lazy_import("chardet")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 874, 932, 949, 850)]
_CODE_PAGES += ["gb18030", "big5hkscs", "mac-roman"]
_NON_ASCII_CELL = re.compile(rb"[^\r\n,;\t\x80-\xff]{0,40}[\x80-\xff][^\r\n,;\t]{0,200}")
_SYMBOLS = "°±²³µ×–—‘’“”„«»€£§©®™•…·½¼¾øºª¿¡´\ufffd\xa0"
# German, French and Dutch; Spanish and Portuguese; Italian; the Nordic languages.
_ALPHABETS = ("äöüßàâæçéèêëîïôœùûÿ", "áéíóúñüàâãçêôõ", "àèéìòóù", "åäöæéüóòèêô", "áéíóúýþæöð")
_SAMPLE = 50_000


class GuessedText(str):
    """Text whose encoding had to be guessed."""

    encoding: str


def _is_plainly_western(text: str) -> bool:
    """Whether the letters all belong to one Western language, and no symbol appears in place of a letter.

    The encoding detector needs more text than this check does.
    """
    letters = {letter for letter in text.lower() if not letter.isascii()} - set(_SYMBOLS)
    is_odd = re.search(r"[A-Za-z][³£¼½¾©®§][a-z]|(?![-–… ])[^\x00-\x7f]{4}", text)
    return not is_odd and any(letters <= set(alphabet) for alphabet in _ALPHABETS)


def _in_code_page(content: bytes) -> GuessedText:
    """Decode with a guessed code page. Only cells with non-ASCII bytes are evidence, so only those are sampled."""
    sample, encoding = b" ".join(dict.fromkeys(_NON_ASCII_CELL.findall(content[: 1 << 24])))[:_SAMPLE], _WESTERN
    if not _is_plainly_western(sample.decode(_WESTERN, errors="replace")):
        encoding = _detector.detect(sample, include_encodings=_CODE_PAGES)["encoding"] or _WESTERN
    text = GuessedText(content.decode(encoding, errors="replace"))
    text.encoding = encoding
    return text


def _as_declared(content: bytes) -> str | None:
    """Decode XML in the encoding that it declares. Files that declare Latin-1 often have Windows quotes and dashes."""
    if declaration := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]{1,30})""", content):
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(declaration[1].decode()).name
            return None if name.startswith("utf") else content.decode(_WESTERN if name == "iso8859-1" else name)
    return None


def decode(content: bytes) -> str | None:
    """Return the content as text, or None if it is not text."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), "")
    head = content[:2000]
    is_stray = head.count(0) * 100 <= len(head) and not re.search(rb"[\x01-\x08\x0e-\x19]", head)
    if not encoding and b"\0" in head and not is_stray:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) * 4 < len(head) or min(even, odd) * 20 > len(head):
            return None
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding.startswith(("utf-16", "utf-32")):
            return None
    if not encoding and (declared := _as_declared(content)):
        return declared
    # Text in a code page is seldom valid UTF-8 by chance. If most letters decode, it is UTF-8 with stray bytes.
    text = content.decode("utf-8-sig", errors="replace")
    if not encoding and len(text) - len(text.encode("ascii", "ignore")) <= 3 * text.count("\ufffd"):
        return _in_code_page(content)
    escaped = content.decode("utf-8-sig", errors="surrogateescape")
    text = GuessedText(
        re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(_WESTERN, "replace"), escaped)
    )
    text.encoding = "UTF-8 with stray Windows bytes"
    return text


def encoding_warning(text: str | None) -> str:
    """Return a warning if the text's encoding was guessed, or else an empty string."""
    if not isinstance(text, GuessedText):
        return ""
    line = next((line for line in text.splitlines() if not line.isascii()), "")
    word = next(iter(re.findall(r"[^,;\t]{0,20}[^\x00-\x7f][^,;\t]{0,20}", line)), "")
    return f"The file is not in UTF-8, and was read as {text.encoding}. If “{word}” is wrong, save it as CSV UTF-8."
