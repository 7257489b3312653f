"""Recognise an IFC file by its content, and repair the faults that would stop the parser."""

import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from handover.exchange.core.dataset import Finding
from handover.exchange.ifc.reading.cycles import _cut_cycles
from handover.exchange.tables.encodings import decode
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.archives import _list_names
from portal.files.parsing import _workbook_budget, run_parser

_EXPORT_ADVICE = "Export it as IFC2X3, IFC4 or IFC4X3, in a .ifc file."
_SCHEMA = re.compile(r"(FILE_SCHEMA\s*\(\s*\(\s*')([^']*)", re.IGNORECASE)
_SCHEMAS = {r"IFC2X3(_\w+)?": "IFC2X3", r"IFC4(_?ADD\w+)?": "IFC4", r"IFC4X3\w*": "IFC4X3_ADD2"}
_ESCAPE = re.compile(
    r"\\(\\|S\\.|P[A-I]\\|X\\[0-9A-Fa-f]{2}|X2\\(?:[0-9A-Fa-f]{4})*\\X0\\|X4\\(?:[0-9A-Fa-f]{8})*\\X0\\)?"
)


def is_model(path: Path) -> bool:
    try:
        if zipfile.is_zipfile(path):
            return run_parser(path.name, _workbook_budget(), _holds_a_model, path)
        with path.open("rb") as file:
            head = file.read(2000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    except (OSError, zipfile.BadZipFile, ValueError):
        return False
    is_xml = head.startswith(b"<") and re.search(rb"(?i)<(\w+:)?(ifcxml|iso_10303_28)", head)
    return bool(is_xml) or (head.startswith((b"ISO-10303-21", b"/*")) and b"ISO-10303-21" in head)


def _holds_a_model(path: Path) -> bool:
    return bool(_models_in(_list_names(path)))


def _models_in(entries: list[str]) -> list[str]:
    names = [name for name in entries if "__MACOSX" not in name]
    return [name for name in names if name.lower().endswith((".ifc", ".ifcxml"))]


def _content(path: Path, name: str) -> bytes:
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if len(models := _models_in(archive.namelist())) > 1:
                    raise Refused(f"{name}: holds {len(models)} models. Import them one at a time.")
                if archive.getinfo(models[0]).file_size <= LIMITS.model_mb << 20:
                    return archive.read(models[0])
        elif path.stat().st_size <= LIMITS.model_mb << 20:
            return path.read_bytes()
    except (OSError, zipfile.BadZipFile, RuntimeError, EOFError, zlib.error, lzma.LZMAError) as error:
        if not isinstance(error, RuntimeError) and getattr(error, "errno", None) is None:
            raise Refused(f"{name}: is damaged, and cannot be opened ({error}).") from error
        raise Refused(f"{name}: cannot be opened ({error}).") from error
    raise Refused(f"{name}: the model is over {LIMITS.model_mb:,} MB. Export it in parts.")


def open_model(path: Path, name: str, folder: Path) -> tuple[Any, list[Finding]]:
    """Repair and open a model. The repaired copy is written to `folder`."""
    import ifcopenshell

    text, findings = decode(_content(path, name)) or "", []
    if text.lstrip().startswith("<"):
        raise Refused(f"{name}: is ifcXML, which cannot be read. {_EXPORT_ADVICE}")
    label = found[2] if (found := _SCHEMA.search(text)) else ""
    schema = next((known for pattern, known in _SCHEMAS.items() if re.fullmatch(pattern, label.strip().upper())), "")
    if not schema:
        raise Refused(f"{name}: its schema, {label[:60] or 'which is not stated'}, cannot be read. {_EXPORT_ADVICE}")
    if "END-ISO-10303-21" not in text[-10_000:]:
        raise Refused(f"{name}: is cut short. Export or send it again.")
    repaired = _ESCAPE.sub(lambda escape: escape[0] if escape[1] else "\\\\", text)
    if stray_backslashes := len(repaired) - len(text):
        findings.append(
            Finding("note", "model-mended", f"{stray_backslashes:,} stray backslashes were read as plain text.")
        )
    if re.search(r"IFCREL\w+\('[^']*',[#$*]\d*,\*", repaired):
        # Renga writes `*` instead of `$` for an unset value, which prevents any geometry from being built.
        repaired = re.sub(r"('[^']*')|(?<=[,(])\*(?=[,)])", lambda found: found[1] or "$", repaired)
    # The format allows only ASCII and the parser drops other characters, so escape them.
    if not repaired.isascii():
        repaired = re.sub(
            r"[^\0-\x7f]+", lambda run: f"\\X4\\{run[0].encode('utf-32-be').hex().upper()}\\X0\\", repaired
        )
    repaired = _SCHEMA.sub(lambda found: found[1] + schema, repaired[repaired.find("ISO-10303-21") :], count=1)
    (copy := folder / "model.ifc").write_text(repaired, "ascii")
    del text, repaired
    try:
        file = ifcopenshell.open(str(copy))
    except (ifcopenshell.Error, OSError, RuntimeError) as error:
        raise Refused(f"{name}: cannot be read as {schema} ({str(error)[:200]}).") from error
    return file, findings + _cut_cycles(file)
