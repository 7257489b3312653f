"""Decide whose value wins where a file and the project differ."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from handover.exchange.core.dataset import Dataset, Record, Value
from handover.exchange.core.kinds import KINDS, PROVENANCE
from handover.exchange.core.shapes import AREAS_COMPUTED, PLACED_BY_A_PERSON, PLACEMENT_FIELDS
from handover.exchange.merging.matching import is_model_source


@dataclass
class Precedence:
    incoming: Dataset
    source: str
    find: Callable[[str, str, Record], None]
    """Adds a warning, given a rule, a message and the file's record."""

    def was_created_by_source(self, before: Record) -> bool:
        """Whether the existing record was created by the source that is being imported."""
        return bool(before.sources) and before.sources[0][0] == self.source

    def may_replace(self, before: Record, record: Record, name: str, value: Value | None) -> bool:
        if name in record.decisive:
            return True
        if name in record.placeholders or (self.incoming.only_updates and record.anchor is record):
            return False
        if self.incoming.is_model and self.outranks_model(before, record, name):
            return False
        if name not in before.values:
            return True
        if value is None and KINDS[record.kind].is_field_work:
            self.find("value-kept", f"“{record.raw.get(name)}” did not replace what is already recorded.", record)
            return False
        if self.was_created_by_source(before):
            return True
        if record.anchor.kind in ("facility", "floor") and name not in PROVENANCE and before.sources:
            message = f"“{before.name}” already has “{before.values[name]}”, so the file's “{value}” was not used."
            self.find("value-kept", message, record)
            return False
        return name not in PROVENANCE

    def outranks_model(self, before: Record, record: Record, name: str) -> bool:
        """Whether the project's value of a field wins over the value in the incoming IFC model."""
        if name in PLACEMENT_FIELDS and before.text("geo_placed_by") == PLACED_BY_A_PERSON:
            return before.text("geo_shape") == record.text("geo_shape")
        old, new = before.values.get(name), record.values.get(name)
        if isinstance(old, float) and isinstance(new, float) and math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9):
            return True
        if KINDS[record.kind].is_field_work and old is not None and name not in PROVENANCE:
            self.find("value-kept", f"The model's “{new}” did not replace “{old}”, which is already recorded.", record)
            return True
        first_model = next((source for source, _ in before.sources if is_model_source(source)), self.source)
        if old is not None and first_model != self.source and record.kind not in ("component", "facility", "floor"):
            # Each discipline's model has its own copy of the rooms. The first model's copy wins.
            return True
        is_from_workbook = bool(before.sources) and not is_model_source(before.sources[0][0])
        if is_from_workbook and old and name in ("name", "category", "description", "product_type"):
            # People chose these values, and an asset's warranty, spares and jobs are linked to the workbook's type.
            return True
        if name in record.guessed:
            is_stated = not before.text("geo_areas").startswith(AREAS_COMPUTED)
            return is_stated and not before.values.keys().isdisjoint(set(record.guessed) - {"geo_areas"})
        # Every export has a new date, and some have new GUIDs for everything except spaces and components.
        is_lasting = name == "ext_identifier" and record.kind in ("space", "component")
        return name in PROVENANCE - {"ext_object"} and name in before.values and not is_lasting
