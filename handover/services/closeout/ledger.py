"""The project's ledger: every row that has been exported in a 2007 workbook."""

from dataclasses import fields

from handover.exchange.cobie.pilot.ledger import LedgerRow, issue_rows
from handover.exchange.cobie.pilot.rows import PilotRow
from handover.models import IssuedRow
from portal.models import Project


def advance_ledger(project: Project, rows: list[PilotRow]) -> list[LedgerRow]:
    """Append the changed rows to the ledger, and return the whole ledger. The caller holds the project's lock."""
    ledger = [LedgerRow(*row) for row in IssuedRow.objects.values_list(*(field.name for field in fields(LedgerRow)))]
    new = issue_rows(rows, ledger)
    IssuedRow.objects.bulk_create((IssuedRow(project=project, **vars(row)) for row in new), batch_size=1000)
    return ledger + new
