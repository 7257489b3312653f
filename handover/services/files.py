"""Storing the files that come with an import, a check or a bidder's request."""

from collections.abc import Iterable

from django.utils.translation import gettext

from documents import storage
from documents.admission import NamedFile
from handover.exchange.dataset import Content
from portal.archives import is_litter
from portal.models import Project
from portal.progress import Progress


def store_file(project: Project, upload: NamedFile, *, keep: bool = True) -> Content:
    """Store and hash a file. With `keep=False`, only hash it."""
    path, file = upload
    blob = storage.store(project, file, path) if keep else storage.measure(file)
    return Content(path, blob.sha256, blob.size)


def store_files(
    project: Project, files: Iterable[NamedFile], progress: Progress, *, keep: bool = True
) -> list[Content]:
    contents = []
    for path, file in files:
        if not is_litter(path):
            progress(0, gettext("Reading {filename}").format(filename=path))
            contents.append(store_file(project, (path, file), keep=keep))
    return contents
