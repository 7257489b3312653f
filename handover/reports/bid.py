"""A bid issue's files: its model data, and the zip that holds everything."""

import io
import zipfile
from collections.abc import Iterator
from typing import IO

from django.template.loader import render_to_string

from documents.inspecting.scanning import copy_scanned_file
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset
from handover.exchange.core.facilities import split_by_facility
from handover.exchange.ifc.options import ExportStamp
from handover.exchange.ifc.write import write_ifc
from handover.models import BidFile, BidIssue
from handover.reports.filenames import FileNameAllocator


def document_names(series: list[BidIssue]) -> dict[BidFile, str]:
    """Give each document a file name that lasts through amendments, so that each zip can be unpacked over the last."""
    names, given, found = FileNameAllocator(), dict[tuple[int, str], str](), {}
    for file in BidFile.objects.filter(bid__in=series).select_related("version").order_by("bid_id", "pk"):
        if file.version:
            if (key := (file.version.document_id, file.filename)) not in given:
                given[key] = names.allocate(file.filename)
            found[file] = given[key]
    return found


def model_files(
    data: Dataset, stamp: ExportStamp, documents: dict[BidFile, str]
) -> Iterator[tuple[str, str, IO[bytes]]]:
    """Yield the title, file name and content of each facility's model files.

    `documents` holds the file name of each current document.
    """
    by_hash = {file.sha256: name for file, name in documents.items()}
    for link in data["documentlink"]:
        if link.content:
            link.values |= {"directory": "../documents", "file": by_hash[link.content.sha256]}
    names = FileNameAllocator()
    for part in split_by_facility(data) if data["facility"] else ():
        name = part["facility"][0].name
        write_cobie(part, workbook := io.BytesIO())
        write_ifc(part, "ifc4", stamp, model := io.BytesIO())
        write_ifc(part, "ifc-setup", stamp, seed := io.BytesIO())
        for label, ending, out in (
            ("COBie workbook", ".xlsx", workbook),
            ("IFC4", ".ifc", model),
            ("seed model", " seed.ifc", seed),
        ):
            out.seek(0)
            yield f"{name}: {label}", names.allocate(name + ending), out


def write_bid(bid: BidIssue, files: list[BidFile], documents: dict[BidFile, str], out: IO[bytes]) -> None:
    """Write the bid issue's zip. A lost or damaged file raises an error."""
    listed = []
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            path = ""
            if file.change != BidFile.Change.WITHDRAWN:
                path = f"documents/{documents[file]}" if file.version_id else f"model/{file.filename}"
                with archive.open(path, "w", force_zip64=file.size > 1 << 30) as entry:
                    copy_scanned_file(bid.project, file.sha256, file.filename, entry)
            listed.append((file, path))
        archive.writestr("README.txt", render_to_string("handover/bids/bid.txt", {"bid": bid, "files": listed}))
