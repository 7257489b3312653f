"""Storing the files that come with an import, a check or a bidder's request."""

from collections.abc import Iterable

from django.utils.translation import gettext

from documents import storage
from documents.uploading.file_checks import NamedFile
from handover.exchange.core.dataset import FileContent
from portal.files.archives import is_system_file
from portal.models import Project
from portal.progress import Progress


def store_file(project: Project, upload: NamedFile, *, keep: bool = True) -> FileContent:
    """Store and hash a file. With `keep=False`, only hash it."""
    path, file = upload
    blob = storage.store(project, file, path) if keep else storage.hash_stream(file)
    return FileContent(path, blob.sha256, blob.size)


def store_files(
    project: Project, files: Iterable[NamedFile], progress: Progress, *, keep: bool = True
) -> list[FileContent]:
    contents = []
    with storage.StoreQueue(project) as queue:
        for path, file in files:
            if not is_system_file(path):
                progress(0, gettext("Reading {filename}").format(filename=path))
                blob = queue.add(file, path) if keep else storage.hash_stream(file)
                contents.append(FileContent(path, blob.sha256, blob.size))
    return contents
