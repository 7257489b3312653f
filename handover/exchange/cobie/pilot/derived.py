"""Derives the required cells that a record does not hold itself from related records."""

from collections import defaultdict
from datetime import date

from handover.exchange.cobie.flatten import covered_products
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.derived.maintenance_calendar import last_day_of_period, warranty_start


class CellDeriver:
    def __init__(self, dataset: Dataset) -> None:
        self.installed: defaultdict[Record | None, list[Record]] = defaultdict(list)
        for installation in dataset["installation"]:
            for each in (installation.anchor, installation.anchor.one("product_type")):
                self.installed[each].append(installation)

    def installation_cells(self, record: Record) -> dict[str, str]:
        """The make and model of the installed asset's type."""
        if not (product_type := record.anchor.one("product_type")):
            return {}
        manufacturer = product_type.one("manufacturer")
        return {
            "InstallationManufacturer": (manufacturer.text("company") or manufacturer.name) if manufacturer else "",
            "InstallationModel": product_type.text("model_number"),
        }

    def warranty_cells(self, record: Record, length: object) -> dict[str, str]:
        """The warranty's start and end dates, if they are the same for everything that it covers."""
        installations = [each.values for product in covered_products(record) for each in self.installed[product]] or [
            {}
        ]
        terms = record.values.get("starts_on"), record.text("runs_from")
        accepted = (record.one("facility") or record).values.get("accepted_on")
        starts = {
            warranty_start(*terms, each.get("installed_on"), each.get("warranty_starts_on"), accepted)
            for each in installations
        }
        start = starts.pop() if len(starts) == 1 else None
        if not isinstance(start, date):
            return {}
        end = last_day_of_period(start, length, record.text("duration_unit")) if isinstance(length, float) else None
        return {"WarrantyStart": f"{start:%d-%b-%Y}", "WarrantyEnd": f"{end:%d-%b-%Y}" if end else ""}
