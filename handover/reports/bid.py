"""A bid issue's files: its model data, and the zip of everything."""

import io
import zipfile
from collections.abc import Iterator
from typing import IO

from django.template.loader import render_to_string

from documents.scanning import copy_cleared
from handover.exchange.cobie.write import write_cobie
from handover.exchange.dataset import Dataset
from handover.exchange.facilities import facility_parts
from handover.exchange.ifc.options import Stamp
from handover.exchange.ifc.write import write_ifc
from handover.models import BidFile, BidIssue
from handover.reports.filenames import Names


def model_files(data: Dataset, stamp: Stamp) -> Iterator[tuple[str, str, IO[bytes]]]:
    """Each facility's, with a title and a file name."""
    for link in data["documentlink"]:
        link.values |= (
            {"directory": "../documents", "file": Names().give(link.content.filename)} if link.content else {}
        )
    names = Names()
    for part in facility_parts(data) if data["facility"] else ():
        name = part["facility"][0].name
        write_cobie(part, workbook := io.BytesIO())
        write_ifc(part, "ifc4", stamp, model := io.BytesIO())
        write_ifc(part, "ifc-setup", stamp, seed := io.BytesIO())
        for words, ending, out in (
            ("COBie workbook", ".xlsx", workbook),
            ("IFC4", ".ifc", model),
            ("seed model", " seed.ifc", seed),
        ):
            out.seek(0)
            yield f"{name}: {words}", names.give(name + ending), out


def write_bid(bid: BidIssue, files: list[BidFile], out: IO[bytes]) -> None:
    """A lost or damaged file stops it."""
    names, listed = Names(), []
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in files:
            path = ""
            if file.change != BidFile.Change.WITHDRAWN:
                path = f"{'documents' if file.version_id else 'model'}/{names.give(file.filename)}"
                with archive.open(path, "w", force_zip64=file.size > 1 << 30) as entry:
                    copy_cleared(bid.project, file.sha256, file.filename, entry)
            listed.append((file, path))
        archive.writestr("README.txt", render_to_string("issues/bid.txt", {"bid": bid, "files": listed}))
