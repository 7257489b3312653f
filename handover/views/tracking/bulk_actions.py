"""What can be done to the items that are selected in the log."""

from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from handover.services.submittals import rights
from handover.services.submittals.transitions import STEPS
from handover.services.tracking.reminders import _REMINDERS
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles
from portal.tenancy.scoping import project_url


@dataclass(frozen=True)
class _BulkAction:
    """A button above the rows. Its view gets a GET, reads `selected_items`, and ends at `_back_to_list`."""

    label: str | Promise
    route: str
    roles: Roles
    on_schedule: bool = False
    """Whether the schedule offers it too."""


_BULK_ACTIONS = (
    _BulkAction(STEPS["transmit"].label, "items_transmit", STEPS["transmit"].roles),
    _BulkAction(STEPS["assign"].label, "items_assign", STEPS["assign"].roles, on_schedule=True),
    _BulkAction(_("Ask default suppliers"), "items_ask_defaults", rights.CONTRACTORS),
    _BulkAction(STEPS["dates"].label, "items_dates", STEPS["dates"].roles, on_schedule=True),
    _BulkAction(STEPS["concur"].label, "items_concur", STEPS["concur"].roles, on_schedule=True),
    _BulkAction(_("Remind"), "items_remind", _REMINDERS),
    _BulkAction(_("Accept changes"), "items_changes", rights.REPRESENTATIVES),
    _BulkAction(_("Send results"), "items_distribute", rights.CONTRACTORS),
)


def _bulk_buttons(actor: Actor, *, is_schedule: bool = False) -> list[tuple[str | Promise, str]]:
    return [
        (action.label, project_url(action.route))
        for action in _BULK_ACTIONS
        if actor.has(action.roles) and (action.on_schedule or not is_schedule)
    ]
