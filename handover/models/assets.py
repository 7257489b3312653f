"""What the designer specifies: product types, their occurrences, and how those fit together."""

from django.contrib.contenttypes.fields import GenericForeignKey
from django.db import models

from handover.models.base import DescribedRecord, Group, NamedRecord, any_id, any_type, number, reference, text
from handover.models.facility import Space
from portal.generic.display import Shown
from portal.generic.tags import show_tags
from portal.scoping import project_url


class ProductType(DescribedRecord):
    asset_type = text("fixed or moveable")
    manufacturer = reference("Contact")
    model_number = text()
    model_reference = text()
    replacement_cost = number()
    expected_life = number()
    life_unit = text("unit of expected life")
    nominal_length = number()
    nominal_width = number()
    nominal_height = number()
    shape = text()
    size = text()
    colour = text()
    finish = text()
    grade = text()
    material = text()
    constituents = text()
    features = text()
    accessibility_performance = text()
    code_performance = text()
    sustainability_performance = text()

    SEARCHED = ("name", "description", "model_number", "category")


class Component(NamedRecord):
    """An asset: one occurrence of a type. A door is in two spaces."""

    product_type = reference("ProductType", "type", "components")
    spaces = models.ManyToManyField(Space, "components", blank=True)
    floor = reference("Floor", "floor")
    geo_shape = models.TextField(editable=False, default="")
    geo_placed_by = models.TextField("placed by", editable=False, default="")
    description = text()
    bar_code = text()
    asset_identifier = text()
    tags = text()

    SEARCHED = ("name", "description", "tags", "bar_code", "asset_identifier")
    LISTED_BY = ("name", "tags")

    class Meta(NamedRecord.Meta):
        verbose_name = "asset"

    def show_tags(self) -> list[Shown]:
        return show_tags(self.tags, project_url("component_list"))


class System(Group):
    components = models.ManyToManyField(Component, "systems", blank=True, verbose_name="assets")

    SEARCHED = ("name", "description")


class Assembly(NamedRecord):
    assembly_type = text()
    parent_type = any_type()
    parent_id = any_id()
    parent = GenericForeignKey("parent_type", "parent_id")
    child_types = models.ManyToManyField(ProductType, "+", blank=True, verbose_name="types in it")
    child_components = models.ManyToManyField(Component, "+", blank=True, verbose_name="assets in it")
    description = text()

    class Meta(NamedRecord.Meta):
        verbose_name_plural = "assemblies"


class Connection(NamedRecord):
    connection_type = text()
    first_type = any_type()
    first_id = any_id()
    first = GenericForeignKey("first_type", "first_id")
    first_port = text()
    second_type = any_type()
    second_id = any_id()
    second = GenericForeignKey("second_type", "second_id")
    second_port = text()
    realizing_element = reference("Component", "made by")
    description = text()
