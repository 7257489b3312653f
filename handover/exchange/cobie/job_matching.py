"""Matches an imported Job row to an existing job for a system or an installation, though the row names only types."""

from collections import defaultdict

from handover.exchange.cobie.flatten import covered_types
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.references import unresolved_names
from handover.exchange.tables.values import fold_name

_NON_TYPE_SUBJECTS = ("systems", "installations", "register_items")


def match_jobs(incoming: Dataset, existing: Dataset) -> dict[Record, Record]:
    """Return the project's job for each matching row.

    The row's types only stand in for the job's real subjects, so they are marked as placeholders and overwrite nothing.
    """
    by_row: defaultdict[tuple[str, ...], list[Record]] = defaultdict(list)
    for job in existing["job"]:
        by_row[_row_key(job)].append(job)
    paired = {}
    for row in incoming["job"]:
        jobs = by_row[_row_key(row)]
        if any(map(_has_non_type_subjects, jobs)) and not _has_non_type_subjects(row):
            paired[row] = job = max(jobs, key=lambda job: _match_score(row, job))
            jobs.remove(job)
            if _has_non_type_subjects(job):
                row.placeholders += ("product_types",)
    return paired


def _has_non_type_subjects(job: Record) -> bool:
    return any(map(job.many, _NON_TYPE_SUBJECTS))


def _row_key(job: Record) -> tuple[str, ...]:
    types = [each.name for each in covered_types(job)] + unresolved_names(job, "product_types")
    return fold_name(job.name), fold_name(job.text("task_number")), *sorted(map(fold_name, types))


def _match_score(row: Record, job: Record) -> tuple[bool, int, bool]:
    same = sum(job.values.get(name) == value for name, value in row.values.items() if name != "product_types")
    return not job.withdrawn, same, not _has_non_type_subjects(job)
