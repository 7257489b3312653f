"""The COBie quality check, of the project or of an uploaded workbook."""

import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext

from documents import storage
from documents.uploading.file_checks import NamedFile, check_quota_for_files
from handover.exchange.cobie.pilot.rows import build_pilot_rows
from handover.exchange.cobie.quality.check import CheckedWorkbook, check_facility, check_workbook
from handover.exchange.cobie.quality.marked_copy import write_marked_copy
from handover.exchange.cobie.quality.pilot import report_blank_required_cells
from handover.exchange.core.dataset import Finding
from handover.exchange.core.facilities import split_by_facility
from handover.models import QualityCheck
from handover.services.closeout.released import released_project
from handover.services.importing.files import store_file
from portal.errors import Refused
from portal.progress import Progress
from portal.tasks import start_task
from portal.tenancy.actors import Actor
from portal.tenancy.roles import READERS, TEAM

_MAX_SHOWN = 100
SEVERITIES = ("error", "warning", "note")


def visible_quality_checks(actor: Actor) -> QuerySet[QualityCheck]:
    return QualityCheck.objects.filter(Q(source_sha256="") | actor.own_side_filter())


def check_project(*, actor: Actor, stage: str, facility_name: str = "") -> list[CheckedWorkbook]:
    """Check each facility as if it were exported to its own workbook. Returns one result per facility."""
    with actor.writing(READERS):
        project, _, _ = released_project()
    parts = split_by_facility(project, facility_name)
    results = [check_facility(part, stage, timezone.localdate()) for part in parts]
    for part, checked in zip(parts, results, strict=True):
        checked.outcome.findings += report_blank_required_cells(build_pilot_rows(part)[0])
        if len(parts) > 1:
            name = part["facility"][0].name
            checked.outcome.findings[:] = [
                replace(each, message=f"{name}: {each.message}") for each in checked.outcome.findings
            ]
    return results


def start_quality_check(
    *, actor: Actor, stage: str, workbook: NamedFile | None = None, facility_name: str = ""
) -> QualityCheck:
    actor.require(TEAM if workbook else READERS)
    check_quota_for_files(actor.project, [workbook] if workbook else [])
    source = store_file(actor.project, workbook) if workbook else None
    with actor.writing(READERS):
        check = QualityCheck.objects.create(
            project=actor.project,
            size=0,
            source_name=source.filename if source else "",
            source_sha256=source.sha256 if source else "",
            facility_name="" if source else facility_name,
            stage=stage,
            asked_by=str(actor),
            **actor.side_fields,
        )
        check.task = start_task(actor, run_quality_check, check_id=check.pk)
        check.save()
    return check


def run_quality_check(actor: Actor, progress: Progress, check_id: int) -> None:
    check = visible_quality_checks(actor).get(pk=check_id)
    progress(0.1, gettext("Checking"))
    if check.source_sha256:
        with storage.local_copy(actor.project, check.source_sha256, check.source_name) as path:
            checked = check_workbook(path, check.source_name, check.stage, timezone.localdate())
    else:
        checked, *others = check_project(actor=actor, stage=check.stage, facility_name=check.facility_name)
        if others:
            raise Refused(gettext("A workbook holds one facility. Choose the one to check."))
    progress(0.6, gettext("Marking the cells"))
    check.filename = f"{PurePosixPath(check.source_name).stem or actor.project.slug}-checked.xlsx"
    with tempfile.TemporaryFile() as out:
        write_marked_copy(checked, out)
        out.seek(0)
        blob = storage.store(actor.project, out, check.filename)
    severities = [finding.severity for finding in checked.outcome.findings]
    check.errors, check.warnings = severities.count("error"), severities.count("warning")
    check.sha256, check.size, check.groups = blob.sha256, blob.size, _group_findings(checked)
    check.save()


def _group_findings(checked: CheckedWorkbook) -> list[dict[str, Any]]:
    groups: defaultdict[tuple[str, str, str | None], list[Finding]] = defaultdict(list)
    for finding in checked.outcome.findings:
        groups[finding.severity, finding.rule, finding.sheet].append(finding)

    def entry(finding: Finding) -> dict[str, Any]:
        record = checked.record_of(finding)
        target = record and (record if record.pk else record.one("subject") or record.one("floor"))
        link = [target.kind, target.pk] if target and target.pk else None
        return {
            "row": finding.row,
            "column": finding.column,
            "message": finding.message,
            "name": record and record.name,
            "link": link,
        }

    ordered = sorted(groups.items(), key=lambda group: (SEVERITIES.index(group[0][0]), -len(group[1])))
    return [
        {
            "severity": severity,
            "rule": rule,
            "sheet": sheet,
            "count": len(found),
            "findings": list(map(entry, found[:_MAX_SHOWN])),
        }
        for (severity, rule, sheet), found in ordered
    ]
