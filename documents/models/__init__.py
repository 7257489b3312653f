from documents.models.contents import Deposit, Inspection, Page, PageImage, Preview, VaultCheck
from documents.models.control import Conventions, Download
from documents.models.uploads import Batch, Upload
from documents.models.versions import Document, GeneratedFile, Link, State, StoredFile, Version

__all__ = [
    "Batch",
    "Conventions",
    "Deposit",
    "Document",
    "Download",
    "GeneratedFile",
    "Inspection",
    "Link",
    "Page",
    "PageImage",
    "Preview",
    "State",
    "StoredFile",
    "Upload",
    "VaultCheck",
    "Version",
]
