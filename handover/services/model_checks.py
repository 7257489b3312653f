"""Conformance reports for uploaded models."""

import io
from dataclasses import asdict
from pathlib import Path

from django.db.models import QuerySet
from django.utils.translation import gettext

from documents import storage
from documents.admission import NamedFile, check_fit, size_of
from handover.exchange.ifc.conformance.ids import MAX_IDS_SIZE
from handover.exchange.ifc.conformance.report import Report
from handover.exchange.ifc.isolated import with_model
from handover.exchange.ifc.opening import is_model
from handover.exchange.ifc.options import ModelOptions
from handover.exchange.site.georeference import Georeference
from handover.models import ModelCheck, Site
from handover.services.files import store_file
from handover.services.model_options import model_options, profile_in_use
from portal.actors import Actor
from portal.errors import Refused
from portal.progress import Progress
from portal.roles import TEAM
from portal.tasks import start_task


def visible_checks(actor: Actor) -> QuerySet[ModelCheck]:
    return ModelCheck.objects.filter(actor.own_side())


def report_on(
    path: Path, name: str, options: ModelOptions, profile: str, project: Georeference | None, ids: bytes | None
) -> Report:
    if not is_model(path):
        raise Refused(
            gettext("{name}: is not an IFC model.").format(name=name)
            if path.is_file()
            else gettext("{name}: there is no such file.").format(name=name)
        )
    if ids and len(ids) > MAX_IDS_SIZE:
        raise Refused(gettext("The IDS file is over {max_ids_size} MB.").format(max_ids_size=MAX_IDS_SIZE >> 20))
    return with_model("conformance.check.check_model", path, name, options, profile, project, ids)


def start_check(*, actor: Actor, model: NamedFile, ids: NamedFile | None = None) -> ModelCheck:
    actor.require(TEAM)
    if ids and size_of(ids[1]) > MAX_IDS_SIZE:
        raise Refused(
            gettext("{name}: an IDS file may be at most {most} MB.").format(name=ids[0], most=MAX_IDS_SIZE >> 20)
        )
    check_fit(actor.project, [model, *filter(None, [ids])])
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
            **actor.wall,
        )
        check.task = start_task(actor, run_check, check_id=check.pk)
        check.save()
    return check


def run_check(actor: Actor, progress: Progress, check_id: int) -> None:
    check, ids = visible_checks(actor).get(pk=check_id), None
    progress(0.1, gettext("Checking {filename}").format(filename=check.filename))
    if check.ids_sha256:
        storage.copy_out(actor.project, check.ids_sha256, check.ids_filename, out := io.BytesIO())
        ids = out.getvalue()
    known = [site.georeference for site in Site.objects.filter(withdrawn_at=None).order_by("pk")]
    project = max(filter(None, known), key=lambda each: each.has_map, default=None)
    with storage.local_copy(actor.project, check.sha256, check.filename) as path:
        check.report = asdict(
            report_on(path, check.filename, model_options(actor.project), profile_in_use(), project, ids)
        )
    check.save(update_fields=["report"])
