"""Finding a job again from its row, which names only types although the job is for a system or an installation."""

from collections import defaultdict

from handover.exchange.cobie.flatten import types_under
from handover.exchange.dataset import Dataset, Record
from handover.exchange.references import dangling_in
from handover.exchange.tables.values import fold

_NOT_IN_A_ROW = ("systems", "installations", "register_items")


def pair_jobs(incoming: Dataset, existing: Dataset) -> dict[Record, Record]:
    """The project's job for each such row. The row's types only stand in, so they are marked to replace nothing."""
    by_row: defaultdict[tuple[str, ...], list[Record]] = defaultdict(list)
    for job in existing["job"]:
        by_row[_row_key(job)].append(job)
    paired = {}
    for row in incoming["job"]:
        jobs = by_row[_row_key(row)]
        if any(map(_says_more, jobs)) and not _says_more(row):
            paired[row] = job = max(jobs, key=lambda job: _likeness(row, job))
            jobs.remove(job)
            if _says_more(job):
                row.placeholders += ("product_types",)
    return paired


def _says_more(job: Record) -> bool:
    return any(map(job.many, _NOT_IN_A_ROW))


def _row_key(job: Record) -> tuple[str, ...]:
    types = [each.name for each in types_under(job)] + dangling_in(job, "product_types")
    return fold(job.name), fold(job.text("task_number")), *sorted(map(fold, types))


def _likeness(row: Record, job: Record) -> tuple[bool, int, bool]:
    same = sum(job.values.get(name) == value for name, value in row.values.items() if name != "product_types")
    return not job.withdrawn, same, not _says_more(job)
