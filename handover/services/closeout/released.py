"""The project as the owner gets it: its records, with a row for every released document."""

from documents.access import released_versions
from documents.models import Version
from handover.exchange.core.dataset import Dataset, FileContent, Finding, SourceRow
from handover.exchange.package.records import DOCUMENTS_FOLDER
from handover.models import DocumentLink
from handover.services.records.snapshot import snapshot


def released_project() -> tuple[Dataset, list[Version], list[Finding]]:
    """The project's records, its released versions, and findings about unlinked documents.

    The caller must hold the project's lock, so that no import is applied while the tables are being read.
    """
    project, versions = snapshot(), list(released_versions().select_related("document").order_by("pk"))
    return project, versions, _complete_documents(project, versions)


def _complete_documents(project: Dataset, versions: list[Version]) -> list[Finding]:
    """Give every released document a Document row and a path, even if no current record links to it."""
    notes = []
    linked = set(DocumentLink.objects.filter(withdrawn_at=None).values_list("document", flat=True))
    for version in versions:
        if version.document_id not in linked:
            record = project.add("documentlink", name=version.document.title, description=version.document.description)
            record.values["created_on"] = version.published_at or version.uploaded_at
            record.made_from = SourceRow("document", version.document_id)
            record.content = FileContent(version.filename, version.sha256, version.size)
            message = f"“{record.name}” is published but linked to nothing. Link it, or archive it to leave it out."
            notes.append(Finding("note", "unlinked-document", message, "Document"))
            if len(project["facility"]) == 1:
                record.values["subject"] = project["facility"][0]
    for record in project["documentlink"]:
        if record.content:
            record.values.setdefault("file", record.content.filename)
            record.values.setdefault("directory", DOCUMENTS_FOLDER)
    return notes
