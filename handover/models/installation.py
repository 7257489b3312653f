"""What the contractor records in the field, and the manuals, tests, certifications and warranties for it."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, gettext_lazy as _

from handover.exchange.merging.change_descriptions import duration_text
from handover.models.assets import ProductType, System
from handover.models.base import FacilityRecord, NamedRecord, number, reference, text
from handover.models.facility import Contact, Space
from handover.models.register import RegisterItem
from portal.generic.display import DisplayValue

_FOR_ITEMS = _("Only for an item that is not an asset, such as a finish.")


class Installation(FacilityRecord):
    """The installation of one asset, or of a named item that is counted by room, such as a finish."""

    component = reference("Component", _("asset"), "installations")
    name = text(_("item"), _FOR_ITEMS)
    product_type = reference("ProductType", _("type"), help_text=_FOR_ITEMS)
    spaces = models.ManyToManyField(Space, "installations", blank=True, verbose_name=_("rooms"), help_text=_FOR_ITEMS)
    count = number(_("count"))
    colour = text(_("colour"))
    manufacturer = text(_("manufacturer"))
    model_number = text(_("model number"))
    serial_number = text(_("serial number"))
    tag_number = text(_("tag number"))
    installed_on = models.DateField(_("installed on"), null=True, blank=True)
    warranty_starts_on = models.DateField(_("warranty starts on"), null=True, blank=True)
    has_deviation = models.BooleanField(_("deviation"), default=False)
    needs_certificate = models.BooleanField(_("certificate needed"), default=False)
    description = text(_("note"))

    SEARCHED = ("serial_number", "tag_number", "model_number", "name")
    LISTED_BY = ("serial_number",)
    LABELS = {"item": _("item")}

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["component"], condition=Q(withdrawn_at=None), name="installed_once")
        ]
        verbose_name = _("installation")
        verbose_name_plural = _("installations")

    def __str__(self) -> str:
        return gettext("Installation of {component}").format(
            component=self.component or self.name or self.serial_number or gettext("no named asset")
        )

    def show_item(self) -> list[DisplayValue]:
        return [DisplayValue(str(self.component or self.name or gettext("Unnamed")))]


class AppliesToMixin(models.Model):
    """Adds the submittals, installations and systems that a record applies to."""

    register_items = models.ManyToManyField(RegisterItem, "+", blank=True, verbose_name=_("submittals"))
    installations = models.ManyToManyField(Installation, "+", blank=True, verbose_name=_("installations"))
    systems = models.ManyToManyField(System, "+", blank=True, verbose_name=_("systems"))

    class Meta:
        abstract = True


class DocumentedRecord(NamedRecord, AppliesToMixin):
    """A manual, instruction, test or certification. Documents are linked to it, each with an optional page range."""

    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name=_("types"))
    description = text(_("description"))

    class Meta(NamedRecord.Meta):
        abstract = True


class Manual(DocumentedRecord):
    class Meta(DocumentedRecord.Meta):
        verbose_name = _("manual")
        verbose_name_plural = _("manuals")


class Instruction(DocumentedRecord):
    class Meta(DocumentedRecord.Meta):
        verbose_name = _("instruction")
        verbose_name_plural = _("instructions")


class Test(DocumentedRecord):
    __test__ = False

    class Meta(DocumentedRecord.Meta):
        verbose_name = _("test")
        verbose_name_plural = _("tests")


class Certification(DocumentedRecord):
    class Meta(DocumentedRecord.Meta):
        verbose_name = _("certification")
        verbose_name_plural = _("certifications")


class Warranty(FacilityRecord, AppliesToMixin):
    class RunsFrom(models.TextChoices):
        INSTALLATION = "installation", _("Installation")
        ACCEPTANCE = "acceptance", _("Acceptance of the facility")
        __empty__ = _("Each asset's warranty start or installation date")

    name = text(_("name"))
    product_type = reference("ProductType", _("type"), "warranties")
    parts_guarantor = reference("Contact", _("parts guarantor"))
    parts_duration = number(_("parts duration"))
    labour_guarantor = reference("Contact", _("labour guarantor"))
    labour_duration = number(_("labour duration"))
    duration_unit = text(_("duration unit"))
    runs_from = models.TextField(_("runs from"), choices=RunsFrom, blank=True)
    """If blank, the warranty runs from each asset's own warranty start date, or else its installation date."""
    starts_on = models.DateField(_("fixed start date"), null=True, blank=True)
    ends_on = models.DateField(_("fixed end date"), null=True, blank=True)
    guarantors = models.ManyToManyField(Contact, "+", blank=True, verbose_name=_("additional guarantors"))
    product_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name=_("additional types"))
    description = text(_("description"))

    LABELS = {"warranty": _("warranty")}

    class Meta:
        ordering = ["pk"]
        verbose_name = _("warranty")
        verbose_name_plural = _("warranties")

    def __str__(self) -> str:
        return self.name or gettext("Warranty for {product_type}").format(
            product_type=self.product_type or gettext("no named type")
        )

    def show_warranty(self) -> list[DisplayValue]:
        terms = [(name, getattr(self, f"{name}_duration")) for name in ("parts", "labour")]
        known = [f"{name} {duration_text(n, self.duration_unit)}" for name, n in terms if n is not None]
        words = (
            gettext("Until {ends_on:%d-%b-%Y}").format(ends_on=self.ends_on)
            if self.ends_on
            else ", ".join(known).capitalize()
        )
        return [DisplayValue(": ".join(filter(None, [self.name, words])) or gettext("Terms not given"))]
