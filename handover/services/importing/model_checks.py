"""Conformance reports for uploaded models."""

import io
from dataclasses import asdict
from pathlib import Path

from django.db.models import QuerySet
from django.utils.translation import gettext

from documents import storage
from documents.uploading.file_checks import NamedFile, check_quota_for_files, size_of
from handover.exchange.ifc.child_process import run_on_model
from handover.exchange.ifc.conformance.ids import MAX_IDS_SIZE
from handover.exchange.ifc.conformance.report import ConformanceReport
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.ifc.reading.opening import is_model
from handover.exchange.site.georeference import Georeference
from handover.models import ModelCheck, Site
from handover.services.importing.files import store_file
from handover.services.importing.model_options import model_options, profile_in_use
from portal.errors import Refused
from portal.progress import Progress
from portal.tasks import start_task
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM


def visible_model_checks(actor: Actor) -> QuerySet[ModelCheck]:
    return ModelCheck.objects.filter(actor.own_side_filter())


def build_conformance_report(
    path: Path, name: str, options: ModelOptions, profile: str, project: Georeference | None, ids: bytes | None
) -> ConformanceReport:
    if not is_model(path):
        raise Refused(
            gettext("{name}: is not an IFC model.").format(name=name)
            if path.is_file()
            else gettext("{name}: there is no such file.").format(name=name)
        )
    if ids and len(ids) > MAX_IDS_SIZE:
        raise Refused(gettext("The IDS file is over {max_ids_size} MB.").format(max_ids_size=MAX_IDS_SIZE >> 20))
    return run_on_model("conformance.check.check_model", path, name, options, profile, project, ids)


def start_model_check(*, actor: Actor, model: NamedFile, ids: NamedFile | None = None) -> ModelCheck:
    actor.require(TEAM)
    if ids and size_of(ids[1]) > MAX_IDS_SIZE:
        raise Refused(
            gettext("{name}: an IDS file may be at most {most} MB.").format(name=ids[0], most=MAX_IDS_SIZE >> 20)
        )
    check_quota_for_files(actor.project, [model, *filter(None, [ids])])
    stored, rules = store_file(actor.project, model), store_file(actor.project, ids) if ids else None
    with actor.writing(TEAM):
        check = ModelCheck.objects.create(
            project=actor.project,
            filename=stored.filename,
            sha256=stored.sha256,
            size=stored.size,
            ids_filename=rules.filename if rules else "",
            ids_sha256=rules.sha256 if rules else "",
            uploaded_by=str(actor),
            **actor.side_fields,
        )
        check.task = start_task(actor, run_model_check, check_id=check.pk)
        check.save()
    return check


def run_model_check(actor: Actor, progress: Progress, check_id: int) -> None:
    check, ids = visible_model_checks(actor).get(pk=check_id), None
    progress(0.1, gettext("Checking {filename}").format(filename=check.filename))
    if check.ids_sha256:
        storage.copy_verified(actor.project, check.ids_sha256, check.ids_filename, out := io.BytesIO())
        ids = out.getvalue()
    known = [site.georeference for site in Site.objects.filter(withdrawn_at=None).order_by("pk")]
    project = max(filter(None, known), key=lambda each: each.has_map_conversion, default=None)
    with storage.local_copy(actor.project, check.sha256, check.filename) as path:
        check.report = asdict(
            build_conformance_report(path, check.filename, model_options(actor.project), profile_in_use(), project, ids)
        )
    check.save(update_fields=["report"])
