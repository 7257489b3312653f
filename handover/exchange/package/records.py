"""Write a project's records as JSON for the handover package, and read such a package back in full."""

import hashlib
import json
import math
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any

from handover.exchange.core.dataset import Counts, Dataset, Record, Value
from handover.exchange.core.kinds import KINDS
from handover.exchange.core.shapes import parse_shape
from handover.exchange.site.features import parse_feature_geometry
from handover.exchange.site.georeference import parse_georeference
from portal.errors import Refused
from portal.files.archives import _list_names, iter_files, open_zip
from portal.files.parsing import _workbook_budget, run_parser
from portal.lazy import shapely

RECORDS_FILE = "records.json"
DOCUMENTS_FOLDER = "documents"
VERSION = 1
_MAX_BYTES = 1 << 30
_GEOMETRY = {"geo_shape": parse_shape, "geo_body": parse_feature_geometry, "geo_reference": parse_georeference}


def write_records(dataset: Dataset, out: IO[bytes]) -> None:
    """Write one record per line. A reference is written as the target's position in the list, counting from 1."""
    numbers = {record: number for number, record in enumerate(dataset, start=1)}

    def encoded(value: Value) -> Any:
        if isinstance(value, Record):
            return {"record": numbers[value]} if value in numbers else None
        if isinstance(value, list):
            return [numbers[member] for member in value if member in numbers] or None
        if isinstance(value, date):
            return {"time" if isinstance(value, datetime) else "date": value.isoformat()}
        return value

    out.write(b'{"version": %d, "records": [' % VERSION)
    for record, number in numbers.items():
        values = {name: found for name, value in record.values.items() if (found := encoded(value)) is not None}
        members = [
            [m if isinstance(m, str) else numbers[m], rows]
            for m, rows in record.member_rows.items()
            if isinstance(m, str) or m in numbers
        ]
        more = {"as_written": record.raw, "extra": record.extra, "member_rows": members}
        entry = {"kind": record.kind, "values": values} | {name: held for name, held in more.items() if held}
        out.write((",\n" if number > 1 else "\n").encode() + json.dumps(entry, ensure_ascii=False).encode())
    out.write(b"\n]}\n")


def _root(entries: list[str]) -> str | None:
    """Find the package's root folder in the zip. Someone may have unpacked the package and zipped its folder."""
    names = set(entries)
    roots = [name.removesuffix("bagit.txt") for name in names if name.endswith("bagit.txt")]
    return min((root for root in roots if f"{root}data/{RECORDS_FILE}" in names), key=len, default=None)


def is_package(path: Path) -> bool:
    return run_parser(path.name, _workbook_budget(), _has_root, path)


def _has_root(path: Path) -> bool:
    return _root(_list_names(path)) is not None


def documents_in(path: Path, name: str) -> Iterator[tuple[str, IO[bytes]]]:
    """Yield the path and open file of each document in a package. Yield nothing if the file is not a package."""
    for inner, file in iter_files(path, name) if is_package(path) else ():
        if (steps := inner.split("/"))[-3:-1] == ["data", DOCUMENTS_FOLDER]:
            yield "/".join(steps[-2:]), file


def read_package(path: Path, name: str) -> Dataset:
    with open_zip(path, name) as archive:
        root = _root(archive.namelist()) or ""
        try:
            if (
                max(archive.getinfo(root + each).file_size for each in ("manifest-sha256.txt", f"data/{RECORDS_FILE}"))
                > _MAX_BYTES
            ):
                raise Refused(f"{name}: its records are over {_MAX_BYTES >> 30} GB.")
            for line in archive.read(f"{root}manifest-sha256.txt").decode().splitlines():
                wanted, _, inner = line.partition("  ")
                if inner.startswith((f"data/{RECORDS_FILE}", f"data/{DOCUMENTS_FOLDER}/")):
                    with archive.open(root + inner) as file:
                        if hashlib.file_digest(file, "sha256").hexdigest() != wanted:  # type: ignore[call-overload]
                            raise Refused(f"{name}: “{inner}” has changed since the package was made.")
        except KeyError as error:
            raise Refused(f"{name}: the package is incomplete. {error.args[0]}.") from error
        content = archive.read(f"{root}data/{RECORDS_FILE}")
    try:
        data = json.loads(content)
        if data["version"] > VERSION:
            raise Refused(f"{name}: is from a newer portal. Upgrade this one, or import the workbook in it.")
        return _dataset(data["records"])
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, shapely.errors.ShapelyError) as error:
        raise Refused(f"{name}: its {RECORDS_FILE} cannot be read ({str(error)[:100]}).") from error


def _dataset(entries: list[dict[str, Any]]) -> Dataset:
    dataset = Dataset(has_facilities=True)
    records = {number: dataset.add(KINDS[entry["kind"]].name) for number, entry in enumerate(entries, start=1)}

    def decoded(value: Any) -> Value:
        if isinstance(value, list):
            return [records[number] for number in value]
        if isinstance(value, dict):
            ((form, payload),) = value.items()
            return (
                records[payload] if form == "record" else {"date": date, "time": datetime}[form].fromisoformat(payload)
            )
        if not isinstance(value, str) and not math.isfinite(value):
            raise ValueError(f"{value} is not a number")
        return value.replace("\0", "") if isinstance(value, str) else value

    def texts(held: dict[str, Any]) -> dict[str, str]:
        return {key: text.replace("\0", "") for key, text in held.items()}

    for (number, record), entry in zip(records.items(), entries, strict=True):
        record.row, record.values = number, {name: decoded(value) for name, value in entry["values"].items()}
        record.raw, record.extra = texts(entry.get("as_written", {})), texts(entry.get("extra", {}))
        record.member_rows = {
            m if isinstance(m, str) else records[m]: list(map(texts, rows)) for m, rows in entry.get("member_rows", [])
        }
        for name in _GEOMETRY.keys() & record.values.keys():
            _GEOMETRY[name](record.text(name))
    for record in records.values():
        if record.anchor is record:
            dataset.outcome.counts.setdefault(KINDS[record.kind].sheet, Counts()).read += 1
    return dataset
