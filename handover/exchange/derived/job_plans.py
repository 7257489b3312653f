"""Job plans. A plan is the ordered steps that share a name and apply to the same types, systems or assets."""

import re
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.references import key_part
from handover.exchange.tables.values import natural_sort_key

SUBJECTS = ("product_types", "systems", "installations")


def prior_numbers(text: str) -> list[str]:
    return [piece for piece in map(str.strip, re.split(r"[,;]", text)) if piece]


def group_into_plans(jobs: Iterable[Record]) -> list[list[Record]]:
    plans: dict[tuple[str, ...], list[Record]] = {}
    for job in jobs:
        plans.setdefault(tuple(key_part(job, name, {}) for name in ("name", *SUBJECTS, "facility")), []).append(job)
    return [sorted(plan, key=lambda step: natural_sort_key(step.text("task_number"))) for plan in plans.values()]


def find_cycle(priors: Mapping[str, str]) -> list[str]:
    """Return the steps that form a cycle, if any. `priors` maps each step to its Priors cell.

    A step that names itself is a first step.
    """
    try:
        TopologicalSorter({step: set(prior_numbers(text)) - {step} for step, text in priors.items()}).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def report_cycles(dataset: Dataset) -> None:
    for plan in group_into_plans(dataset["job"]):
        if circle := find_cycle({step.text("task_number"): step.text("priors") for step in plan}):
            message = f"The steps of “{plan[0].name}” wait for each other: {' → '.join(circle)}. They were kept."
            dataset.add_finding("error", "circular-priors", message, plan[0], "Priors")
