"""Load the demo project through the same import that a user's workbook goes through."""

import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.db import transaction

from documents.uploading.file_checks import NamedFile
from handover.demo.building import NAME, build_demo_dataset
from handover.demo.operations import add_operations
from handover.demo.people import add_members, complete_contacts
from handover.demo.site import add_site
from handover.demo.submittals import add_submittals
from handover.exchange.cobie.read import read_cobie
from handover.exchange.cobie.write import write_cobie
from handover.exchange.core.dataset import Dataset
from handover.models import Contact
from handover.models.schema import MODEL_OF
from handover.reports.pdf import lay_out_pdf
from handover.reports.tables import company_name, display_value, warranty_term
from handover.services.importing.files import store_file, store_files
from handover.services.importing.imports import import_without_preview
from portal.models import Project
from portal.progress import no_progress
from portal.services.projects import create_project
from portal.tenancy.scoping import in_project


def generate_documents(dataset: Dataset) -> Iterator[NamedFile]:
    """Generate a PDF for each Document row."""
    warranties, attributes = dataset.by_owner("warranty"), dataset.grouped_by("attribute", "subject")
    for link in dataset["documentlink"]:
        if not (kind := link.one("subject")):
            continue
        facts = {"Manufacturer": company_name(kind, "manufacturer"), "Model": kind.text("model_number")}
        if link.text("category") == "Product Data":
            size = " x ".join(display_value(kind, f"nominal_{side}") for side in ("length", "width", "height"))
            facts |= {"Size": f"{size} mm"} | {a.name: f"{a.text('value')} {a.text('unit')}" for a in attributes[kind]}
        else:
            facts |= {name.capitalize(): warranty_term(warranties[kind], name) for name in ("parts", "labour")}
        pdf = lay_out_pdf("handover/reports/demo_sheet.html", {"project": link.name, "facts": facts}).write_pdf()
        yield link.text("file"), io.BytesIO(pdf)


def load_demo(slug: str = "demo") -> Project:
    project, dataset = Project(name=f"{NAME} (demo)", slug=slug), build_demo_dataset()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "riverside-library.xlsx")
        with path.open("w+b") as file:
            write_cobie(dataset, file)
            file.seek(0)
            original = store_file(project, (path.name, file))
        incoming = read_cobie(path)
    files = store_files(project, generate_documents(dataset), no_progress)
    with transaction.atomic():
        actor = create_project(user=None, project=project)
        import_without_preview(actor=actor, original=original, incoming=incoming, files=files)
        with in_project(project):
            add_submittals(add_members(project))
            complete_contacts()
            add_operations(actor)
            add_site(actor)
            # The operator is not a contact, and COBie requires an author for every row.
            author = Contact.objects.get(email="contractor@example.com")
            for model in MODEL_OF.values():
                model.objects.filter(created_by=None).update(created_by=author)
    return project
