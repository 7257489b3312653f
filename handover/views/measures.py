"""The unit to show beside a number. As in a COBie workbook, the facility sets the units."""

import re

from handover.exchange.units import MEASURES
from handover.models import Facility, Record
from handover.schema import current
from portal.actors import Actor

_UNIT_FIELDS = {name: unit for unit, kinds in MEASURES.items() for names in kinds.values() for name in names}
_UNIT_FIELDS["replacement_cost"] = "currency"


def unit_of(actor: Actor, record: Record, name: str) -> str:
    if name not in _UNIT_FIELDS:
        return ""
    facilities = [own] if (own := getattr(record, "facility", None)) else list(current(actor, Facility)[:2])
    unit = getattr(facilities[0], _UNIT_FIELDS[name]) if len(facilities) == 1 else ""
    return re.sub(r"(?i)^square(?=\w)", "square ", unit)
