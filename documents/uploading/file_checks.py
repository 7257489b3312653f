"""The size, quota and content checks that a file must pass before it is stored."""

import os
from collections.abc import Sequence
from typing import IO

from django.apps import apps
from django.db.models import Sum
from django.utils.translation import gettext

from documents.inspecting import formats
from documents.models import GeneratedFile, Inspection, StoredFile, Upload, Version
from portal.conf.limits import LIMITS
from portal.errors import Refused
from portal.files.sizes import rounded_up
from portal.models import Project
from portal.tenancy.scoping import in_project

NamedFile = tuple[str, IO[bytes]]


def size_of(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def check_size(name: str, size: int) -> None:
    if not size:
        raise Refused(gettext("“{name}” is empty.").format(name=name))
    if size > LIMITS.upload_mb << 20:
        raise Refused(
            gettext("“{name}” is {size:,} MB; the limit for one file is {upload_mb:,} MB.").format(
                name=name, size=rounded_up(size), upload_mb=LIMITS.upload_mb
            )
        )


def used_space() -> int:
    """The bytes that the project uses. Identical files count once, and uploads in progress are included."""
    arriving = Upload.objects.filter(state__in=Upload.ARRIVING)
    total = sum(rows.aggregate(size=Sum("size"))["size"] or 0 for rows in (Inspection.objects.all(), arriving))
    # Every version has an inspection. Other files get one only when they are first downloaded.
    others: dict[str, int] = {}
    for model in apps.get_models():
        if issubclass(model, StoredFile) and not issubclass(model, GeneratedFile | Version):
            uncounted = model.objects.exclude(sha256__in=Inspection.objects.values("content_hash"))
            others |= dict(uncounted.values_list("sha256", "size"))
    return total + sum(others.values())


def check_quota(name: str, size: int) -> None:
    if used_space() + size > LIMITS.project_mb << 20:
        raise Refused(
            gettext(
                "“{name}” does not fit: the project's storage limit is {project_mb:,} MB. "
                "Ask the portal's operator to raise it."
            ).format(name=name, project_mb=LIMITS.project_mb)
        )


def check_quota_for_files(project: Project, files: Sequence[NamedFile]) -> None:
    """Refuse the files if together they would exceed the project's quota."""
    if files:
        with in_project(project):
            check_quota(files[0][0], sum(size_of(file) for _, file in files))


def check_content(name: str, file: IO[bytes]) -> None:
    from documents.inspecting.previews import pixel_count

    file.seek(0)
    format = formats.detect_format(file.read(formats.HEADER_BYTES))
    if reason := formats.extension_mismatch(name, format):
        raise Refused(gettext("“{name}” {why}. Correct its extension, or save it again.").format(name=name, why=reason))
    file.seek(0)
    if format in formats.PICTURES and (pixels := pixel_count(file)) > LIMITS.megapixels * 10**6:
        raise Refused(
            gettext("“{name}” has {pixels:,} megapixels; the limit is {megapixels}.").format(
                name=name, pixels=rounded_up(pixels, 10**6), megapixels=LIMITS.megapixels
            )
        )
    file.seek(0)
