"""The handover package: data, reports, released documents and an offline site, in a zipped BagIt bag."""

import io
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO

from django.template.loader import render_to_string

from documents.inspecting.scanning import copy_scanned_file
from documents.storage import copy_verified
from handover.exchange.cobie.pilot.ledger import issue_rows
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.pilot.write import write_pilot
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import FileContent, Finding, Record
from handover.exchange.ifc.write import write_ifc
from handover.exchange.package.records import DOCUMENTS_FOLDER, RECORDS_FILE, write_records
from handover.exchange.tables.values import fold_name
from handover.reports.binder import binder_contents, binder_name, has_pdf, write_binder
from handover.reports.dossier import Dossier
from handover.reports.filenames import FileNameAllocator
from handover.reports.inventory import write_inventory
from handover.reports.package.bag import Bag
from handover.reports.package.csv_files import maintenance_csv_files
from handover.reports.package.offline_site import OfflineSite
from handover.reports.pdf import lay_out_pdf
from handover.reports.report import write_report
from portal.progress import Progress, stage_progress

EXPECTED_FILE = "ExpectedFile"
_MODELS = {"ifc4": "IFC4, COBie view", "ifc2x3": "IFC2X3, Basic FM HandOver view"}


def write_package(dossier: Dossier, out: IO[bytes], progress: Progress) -> list[Finding]:
    """Write the package. This changes the records: it points the Document rows at the files in the package.

    A lost or damaged file raises an error.
    """
    with zipfile.ZipFile(out, "w") as archive:
        packer = _Packer(dossier, Bag(archive))
        packer.add_documents(stage_progress(progress, 0, 0.2))
        packer.add_reviewed_copies()
        packer.add_reports(stage_progress(progress, 0.2, 0.8))
        progress(0.8, "Writing the workbooks and models")
        packer.add_data()
        packer.finish()
    return list(dict.fromkeys(packer.findings))


class _Packer:
    def __init__(self, dossier: Dossier, bag: Bag) -> None:
        self.dossier, self.bag, self.names = dossier, bag, FileNameAllocator()
        self.findings: list[Finding] = []
        self.files: dict[str, str] = {}
        self.reviewed: dict[str, str] = {}
        """The path of each released file's reviewed copy, by the file's hash."""

    def add(self, path: str, description: str, write: Callable[[IO[bytes]], list[Finding] | None]) -> None:
        with tempfile.TemporaryFile() as file:
            self.findings += write(file) or []
            size = file.seek(0, io.SEEK_END)
            file.seek(0)
            with self.bag.open(path, size, is_packed=path.endswith((".pdf", ".xlsx"))) as entry:
                shutil.copyfileobj(file, entry)
        self.files[path] = description

    def add_documents(self, progress: Progress) -> None:
        placed, self.findings = _place_documents(self.dossier.records["documentlink"])
        names = FileNameAllocator()
        for title, version in self.dossier.history:
            placed[f"history/{names.allocate(f'{title} {version.filename}')}"] = FileContent(
                version.filename, version.sha256, version.size
            )
        for number, (path, content) in enumerate(placed.items()):
            progress(number / len(placed), f"Packing {content.filename}")
            with self.bag.open_with_hash(path, content.size, content.sha256) as entry:
                copy_scanned_file(self.dossier.project, content.sha256, content.filename, entry)

    def add_reviewed_copies(self) -> None:
        for folder, copies in (
            ("reviewed", self.dossier.reviewed),
            ("reviewed/earlier", self.dossier.earlier_reviewed),
        ):
            names = FileNameAllocator()
            for copy in (each for each in copies if each.is_ready):
                path = f"{folder}/{names.allocate(copy.filename)}"
                with self.bag.open_with_hash(path, copy.size, copy.sha256) as entry:
                    copy_verified(self.dossier.project, copy.sha256, copy.filename, entry)
                if folder == "reviewed" and (file := copy.action.file):
                    self.reviewed[file.version.sha256] = path

    def add_reports(self, progress: Progress) -> None:
        dossier, names = self.dossier, FileNameAllocator()
        self.add(
            "report.pdf", "Handover report", partial(write_report, dossier, progress=stage_progress(progress, 0, 0.7))
        )
        self.add("inventory.pdf", "Property inventory", partial(write_inventory, dossier))
        labels = lay_out_pdf(
            "handover/reports/disk_labels.html",
            {"dossier": dossier, "paper": dossier.paper, "project": dossier.project.name},
        )
        self.add("labels.pdf", "Labels for the File Copy and the Working Copy", lambda file: labels.write_pdf(file))
        systems_by_name: dict[str, list[Record]] = {}
        for system in dossier.records["system"]:
            systems_by_name.setdefault(fold_name(binder_name(dossier, [system])), []).append(system)
        for number, systems in enumerate(systems_by_name.values()):
            progress(0.7 + 0.3 * number / len(systems_by_name), f"Making the binder for {systems[0].name}")
            if has_pdf(binder_contents(dossier.records, systems)):
                name = binder_name(dossier, systems)
                self.add(
                    f"binders/{names.allocate(f'{name}.pdf')}",
                    f"O&M binder: {name}",
                    partial(write_binder, dossier, systems),
                )

    def add_data(self) -> None:
        dossier = self.dossier
        for part in dossier.parts:
            ending = f"-{part['facility'][0].name}" if len(dossier.parts) > 1 else ""
            self.add(
                self.names.allocate(f"cobie{ending}.xlsx"),
                dossier.title_with_facility("COBie 2.4 workbook", part),
                partial(write_cobie, part),
            )
            for view, description in _MODELS.items() if part["facility"] else ():
                self.add(
                    self.names.allocate(f"{view}{ending}.ifc"),
                    dossier.title_with_facility(description, part),
                    partial(write_ifc, part, view, dossier.stamp),
                )
        self.add(
            RECORDS_FILE,
            "Every record as JSON, for importing this package into a portal",
            partial(write_records, dossier.records),
        )
        for name, content in maintenance_csv_files(dossier.records):
            self.bag.add(f"csv/{name}", content)
            self.files[f"csv/{name}"] = f"For a maintenance system: {name.removesuffix('.csv')}"

    def finish(self) -> None:
        dossier = self.dossier
        self.files[pilot := self.names.allocate("cobie-2007.xlsx")] = "2007 pilot workbook"
        for path, content in OfflineSite(dossier, self.files, self.reviewed).pages():
            self.bag.add(path, content)
        # The pilot workbook comes last, because building it converts every facility to the first one's units.
        rows, left_out = build_pilot_rows(dossier.records)
        self.add(
            pilot, self.files[pilot], lambda file: left_out + write_pilot(dossier.records, issue_rows(rows, []), file)
        )
        self.bag.add(
            "README.txt",
            render_to_string("handover/reports/readme.txt", {"dossier": dossier, "files": self.files}).encode(),
        )
        info = {
            "External-Description": f"Handover package: {dossier.project.name}. {dossier.edition}",
            "External-Identifier": dossier.contract_number,
            "Contact-Name": dossier.contact,
            "Bagging-Date": str(dossier.today),
        }
        self.bag.write_tag_files({tag: text for tag, text in info.items() if text})


def _place_documents(links: list[Record]) -> tuple[dict[str, FileContent], list[Finding]]:
    names, findings = FileNameAllocator(), []
    placed: dict[tuple[str, str], str] = {}
    files: dict[str, FileContent] = {}
    for link in links:
        written = [link.values.pop(name, None) or link.raw.get(name) for name in ("directory", "file")]
        link.raw = {name: text for name, text in link.raw.items() if name not in ("directory", "file")}
        if link.content:
            key = link.content.filename, link.content.sha256
            if key not in placed:
                placed[key] = names.allocate(link.content.filename)
                files[f"{DOCUMENTS_FOLDER}/{placed[key]}"] = link.content
            link.values |= {"directory": DOCUMENTS_FOLDER, "file": placed[key]}
        else:
            if expected := "/".join(str(step) for step in written if step):
                link.extra = link.extra | {EXPECTED_FILE: expected}
            message = f"“{link.name}” has no released file, and is listed as a gap."
            findings.append(Finding("warning", "missing-file", message, "Document"))
    return files, findings
