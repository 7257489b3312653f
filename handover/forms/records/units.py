"""The unit to show beside a number. As in a COBie workbook, the facility sets the units."""

import re

from handover.exchange.core.units import MEASURES
from handover.models import Facility, RecordModel
from handover.models.schema import current_records
from portal.tenancy.actors import Actor

_UNIT_FIELDS = {name: unit for unit, kinds in MEASURES.items() for names in kinds.values() for name in names}
_UNIT_FIELDS["replacement_cost"] = "currency"


def unit_of(actor: Actor, record: RecordModel, name: str) -> str:
    if name not in _UNIT_FIELDS:
        return ""
    facilities = [own] if (own := getattr(record, "facility", None)) else list(current_records(actor, Facility)[:2])
    unit = getattr(facilities[0], _UNIT_FIELDS[name]) if len(facilities) == 1 else ""
    return re.sub(r"(?i)^square(?=\w)", "square ", unit)
