"""What the contractor records in the field."""

from django.db import models
from django.db.models import Q

from handover.exchange.wording import duration_text
from handover.models.base import FacilityRecord, number, reference, text
from portal.generic.display import Shown


class Installation(FacilityRecord):
    component = reference("Component", "asset", "installations")
    serial_number = text()
    tag_number = text()
    installed_on = models.DateField(null=True, blank=True)
    warranty_starts_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["component"], condition=Q(withdrawn_at=None), name="installed_once")
        ]

    def __str__(self) -> str:
        return f"Installation of {self.component or self.serial_number or 'no named asset'}"


class Warranty(FacilityRecord):
    product_type = reference("ProductType", "type", "warranties")
    parts_guarantor = reference("Contact")
    parts_duration = number()
    labour_guarantor = reference("Contact")
    labour_duration = number()
    duration_unit = text()
    description = text()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "warranties"

    def __str__(self) -> str:
        return f"Warranty for {self.product_type or 'no named type'}"

    def show_warranty(self) -> list[Shown]:
        terms = [(name, getattr(self, f"{name}_duration")) for name in ("parts", "labour")]
        known = [f"{name} {duration_text(n, self.duration_unit)}" for name, n in terms if n is not None]
        return [Shown(", ".join(known).capitalize() or "Terms not given")]
