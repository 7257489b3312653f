"""Maintenance data: spares, resources and job steps."""

from django.db import models
from django.utils.translation import gettext, gettext_lazy as _

from handover.models.assets import ProductType
from handover.models.base import DescribedRecord, number, reference, text
from handover.models.facility import Contact
from handover.models.installation import AppliesToMixin


class Spare(DescribedRecord, AppliesToMixin):
    product_type = reference("ProductType", _("type"), "spares")
    suppliers = models.ManyToManyField(Contact, "+", blank=True, verbose_name=_("suppliers"))
    part_number = text(_("part number"))
    set_number = text(_("set number"))
    part_of = reference("self", _("part of set"))
    quantity = number(_("quantity to keep"))
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name=_("additional types"))

    class Meta(DescribedRecord.Meta):
        verbose_name = _("spare")
        verbose_name_plural = _("spares")


class Resource(DescribedRecord, AppliesToMixin):
    """A material, tool, training or labour that a job needs. A training programme has its sessions as parts."""

    part_of = reference("self", _("part of programme"))
    position = number(_("order in programme"))
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name=_("types"))

    class Meta(DescribedRecord.Meta):
        verbose_name = _("resource")
        verbose_name_plural = _("resources")


class Job(DescribedRecord, AppliesToMixin):
    """One step of a maintenance job. The steps of a job share its name."""

    product_types = models.ManyToManyField(ProductType, "jobs", blank=True, verbose_name=_("types"))
    task_number = text(_("step"))
    priors = text(_("prior steps"))
    status = text(_("status"))
    duration = number(_("duration"))
    duration_unit = text(_("duration unit"))
    start = text(_("start"))
    start_unit = text(_("start unit"))
    frequency = number(_("frequency"))
    frequency_unit = text(_("frequency unit"))
    resources = models.ManyToManyField(Resource, "jobs", blank=True, verbose_name=_("resources"))

    class Meta(DescribedRecord.Meta):
        verbose_name = _("job step")
        verbose_name_plural = _("job steps")

    def __str__(self) -> str:
        return (
            gettext("{name}, step {task_number}").format(name=super().__str__(), task_number=self.task_number)
            if self.task_number
            else super().__str__()
        )
