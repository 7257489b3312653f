"""What the contractor records in the field, and the documents that vouch for it."""

from django.db import models
from django.db.models import Q

from handover.exchange.wording import duration_text
from handover.models.assets import ProductType, System
from handover.models.base import FacilityRecord, NamedRecord, number, reference, text
from handover.models.facility import Contact, Space
from handover.models.register import RegisterItem
from portal.generic.display import Shown


class Installation(FacilityRecord):
    """Of one asset; or, with a name of its own, of something counted by room, such as a finish."""

    component = reference("Component", "asset", "installations")
    name = text("item, if it is no named asset")
    product_type = reference("ProductType", "type, if it is no named asset")
    spaces = models.ManyToManyField(Space, "installations", blank=True, verbose_name="rooms, if it is no named asset")
    count = number()
    colour = text()
    manufacturer = text()
    model_number = text()
    serial_number = text()
    tag_number = text()
    installed_on = models.DateField(null=True, blank=True)
    warranty_starts_on = models.DateField(null=True, blank=True)
    has_deviation = models.BooleanField("deviation", default=False)
    needs_certificate = models.BooleanField("certificate needed", default=False)
    description = text("note")

    SEARCHED = ("serial_number", "tag_number", "model_number", "name")
    LISTED_BY = ("serial_number",)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["component"], condition=Q(withdrawn_at=None), name="installed_once")
        ]

    def __str__(self) -> str:
        return f"Installation of {self.component or self.name or self.serial_number or 'no named asset'}"

    def show_item(self) -> list[Shown]:
        return [Shown(str(self.component or self.name or "Unnamed"))]


class Covering(models.Model):
    """What a record is about."""

    register_items = models.ManyToManyField(RegisterItem, "+", blank=True, verbose_name="submittals")
    installations = models.ManyToManyField(Installation, "+", blank=True)
    systems = models.ManyToManyField(System, "+", blank=True)

    class Meta:
        abstract = True


class Evidence(NamedRecord, Covering):
    """Its documents are linked to it, each with an optional page range."""

    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name="types")
    description = text()

    class Meta(NamedRecord.Meta):
        abstract = True


class Manual(Evidence):
    pass


class Instruction(Evidence):
    pass


class Test(Evidence):
    __test__ = False


class Certification(Evidence):
    pass


class Warranty(FacilityRecord, Covering):
    class RunsFrom(models.TextChoices):
        INSTALLATION = "installation", "Installation"
        ACCEPTANCE = "acceptance", "Acceptance of the facility"

    name = text()
    product_type = reference("ProductType", "type", "warranties")
    parts_guarantor = reference("Contact")
    parts_duration = number()
    labour_guarantor = reference("Contact")
    labour_duration = number()
    duration_unit = text()
    runs_from = models.TextField(choices=RunsFrom, blank=True)
    """Left blank, it runs from each asset's own warranty start, or else its installation."""
    starts_on = models.DateField("or starts on", null=True, blank=True)
    ends_on = models.DateField("or ends on", null=True, blank=True)
    guarantors = models.ManyToManyField(Contact, "+", blank=True, verbose_name="further guarantors")
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name="further types")
    description = text()

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "warranties"

    def __str__(self) -> str:
        return self.name or f"Warranty for {self.product_type or 'no named type'}"

    def show_warranty(self) -> list[Shown]:
        terms = [(name, getattr(self, f"{name}_duration")) for name in ("parts", "labour")]
        known = [f"{name} {duration_text(n, self.duration_unit)}" for name, n in terms if n is not None]
        words = f"Until {self.ends_on:%d-%b-%Y}" if self.ends_on else ", ".join(known).capitalize()
        return [Shown(": ".join(filter(None, [self.name, words])) or "Terms not given")]
