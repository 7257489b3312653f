"""Each item's status columns for the register's exports. They hold only what both sides may see."""

from datetime import date
from typing import Any

from django.utils import timezone

from handover.exchange.core.dataset import Dataset, Record
from handover.models import SubmittalStatus
from handover.services.submittals.register import current_items
from handover.services.submittals.work_queues import status_text, with_ball_in_court
from handover.services.tracking.columns import with_log_columns


def register_status_columns(dataset: Dataset) -> dict[Record, dict[str, str | date]]:
    items: dict[Any, Any] = with_ball_in_court(
        with_log_columns(current_items(), None, ("ball_in_court", "days_late"))
    ).in_bulk()
    cells_by_record = {}
    for record in dataset["registeritem"]:
        item = items[record.pk]
        cells: dict[str, Any] = {"Status": status_text(item), "Concurrence": ""}
        cells |= {"Ball in court": item.ball_in_court, "Days late": item.days_late or ""}
        if item.schedule:
            cells["Concurrence"] = item.schedule.concurrence
        for latest in list(item.transmittals.all())[-1:]:
            sent_on = timezone.localdate(latest.sent_at)
            cells |= {"Transmittal": str(latest), "Transmitted on": sent_on}
            cells |= {"Contractor's action": "B" if latest.has_deviation else "A", "Contractor's action on": sent_on}
            # Blank these columns, so that imported values from an earlier revision do not appear beside this one.
            cells |= dict.fromkeys(["Action", "Action code", "Action on", "Returned on"], "")
            actions = [a for a in latest.actions.all() if a.file_id is None or (a.must_resubmit and not a.whole_id)]
            if actions and item.status != SubmittalStatus.IN_REVIEW:
                day = timezone.localdate(actions[-1].at)
                cells |= {
                    "Action": actions[-1].name,
                    "Action code": actions[-1].code,
                    "Action on": day,
                    "Returned on": day,
                }
        cells_by_record[record] = cells
    return cells_by_record
