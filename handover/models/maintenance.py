from django.db import models

from handover.models.assets import ProductType
from handover.models.base import DescribedRecord, number, reference, text
from handover.models.facility import Contact
from handover.models.installation import Covering


class Spare(DescribedRecord, Covering):
    product_type = reference("ProductType", "type", "spares")
    suppliers = models.ManyToManyField(Contact, "+", blank=True)
    part_number = text()
    set_number = text()
    part_of = reference("self", "in the set")
    quantity = number("quantity to keep")
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name="further types")


class Resource(DescribedRecord, Covering):
    """A material, tool, training or labour that a job needs. A training programme has its sessions as parts."""

    part_of = reference("self", "in the programme")
    position = number("order in it")
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name="types")


class Job(DescribedRecord, Covering):
    """One step of a maintenance job. The steps of a job share its name."""

    product_types = models.ManyToManyField(ProductType, "jobs", blank=True, verbose_name="types")
    task_number = text("step")
    priors = text("steps before it")
    status = text()
    duration = number()
    duration_unit = text()
    start = text()
    start_unit = text()
    frequency = number()
    frequency_unit = text()
    resources = models.ManyToManyField(Resource, "jobs", blank=True)

    class Meta(DescribedRecord.Meta):
        verbose_name = "job step"

    def __str__(self) -> str:
        return f"{super().__str__()}, step {self.task_number}" if self.task_number else super().__str__()
