"""What the designer specifies: product types, assets, systems, assemblies and connections."""

from django.contrib.contenttypes.fields import GenericForeignKey
from django.db import models
from django.utils.translation import gettext_lazy as _

from handover.models.base import (
    DescribedRecord,
    GroupRecord,
    NamedRecord,
    generic_id_field,
    generic_type_field,
    number,
    reference,
    text,
)
from handover.models.facility import Space
from portal.generic.display import DisplayValue
from portal.generic.tags import show_tags
from portal.tenancy.scoping import project_url


class ProductType(DescribedRecord):
    asset_type = text(_("fixed or moveable"))
    manufacturer = reference("Contact", _("manufacturer"))
    model_number = text(_("model number"))
    model_reference = text(_("model reference"))
    replacement_cost = number(_("replacement cost"))
    expected_life = number(_("expected life"))
    life_unit = text(_("unit of expected life"))
    nominal_length = number(_("nominal length"))
    nominal_width = number(_("nominal width"))
    nominal_height = number(_("nominal height"))
    shape = text(_("shape"))
    size = text(_("size"))
    colour = text(_("colour"))
    finish = text(_("finish"))
    grade = text(_("grade"))
    material = text(_("material"))
    constituents = text(_("constituents"))
    features = text(_("features"))
    accessibility_performance = text(_("accessibility performance"))
    code_performance = text(_("code performance"))
    sustainability_performance = text(_("sustainability performance"))

    SEARCHED = ("name", "description", "model_number", "category")

    class Meta(DescribedRecord.Meta):
        verbose_name = _("product type")
        verbose_name_plural = _("product types")


class Component(NamedRecord):
    """An asset: one occurrence of a type. A door is in two spaces."""

    product_type = reference("ProductType", _("type"), "components")
    spaces = models.ManyToManyField(Space, "components", blank=True, verbose_name=_("spaces"))
    floor = reference("Floor", _("floor"))
    geo_shape = models.TextField(_("position"), editable=False, default="")
    geo_placed_by = models.TextField(_("placed by"), editable=False, default="")
    description = text(_("description"))
    bar_code = text(_("bar code"))
    asset_identifier = text(_("asset identifier"))
    tags = text(_("tags"))

    SEARCHED = ("name", "description", "tags", "bar_code", "asset_identifier")
    LISTED_BY = ("name", "tags")
    LABELS = {"serial_number": _("serial number"), "tag_number": _("tag number"), "installed_on": _("installed on")}

    class Meta(NamedRecord.Meta):
        verbose_name = _("asset")
        verbose_name_plural = _("assets")

    def show_tags(self) -> list[DisplayValue]:
        return show_tags(self.tags, project_url("component_list"))


class System(GroupRecord):
    components = models.ManyToManyField(Component, "systems", blank=True, verbose_name=_("assets"))

    SEARCHED = ("name", "description")

    class Meta(GroupRecord.Meta):
        verbose_name = _("system")
        verbose_name_plural = _("systems")


class Assembly(NamedRecord):
    assembly_type = text(_("assembly type"))
    parent_type = generic_type_field()
    parent_id = generic_id_field()
    parent = GenericForeignKey("parent_type", "parent_id")
    child_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name=_("member types"))
    child_components = models.ManyToManyField(Component, "+", blank=True, verbose_name=_("member assets"))
    description = text(_("description"))

    LABELS = {"parent": _("parent")}

    class Meta(NamedRecord.Meta):
        verbose_name = _("assembly")
        verbose_name_plural = _("assemblies")


class Connection(NamedRecord):
    connection_type = text(_("connection type"))
    first_type = generic_type_field()
    first_id = generic_id_field()
    first = GenericForeignKey("first_type", "first_id")
    first_port = text(_("first port"))
    second_type = generic_type_field()
    second_id = generic_id_field()
    second = GenericForeignKey("second_type", "second_id")
    second_port = text(_("second port"))
    realizing_element = reference("Component", _("connecting asset"))
    description = text(_("description"))

    LABELS = {"first": _("first end"), "second": _("second end")}

    class Meta(NamedRecord.Meta):
        verbose_name = _("connection")
        verbose_name_plural = _("connections")
