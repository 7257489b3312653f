"""One declaration for each kind of record. The list, detail, edit, history and admin pages are built from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.text import capfirst

from handover import models
from handover.models.schema import EDITORS_OF, READERS_OF, current_records, kind_of, visible_records
from handover.models.tracking.search import _ANY_TRANSMITTAL, _by_quoted_numbers, _by_transmittal_number
from portal.generic.filters import SearchFilter
from portal.generic.lists import Listing
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Roles


@dataclass(frozen=True)
class RecordPages:
    model: type[models.RecordModel]
    path: str
    listing: Listing
    refine: Callable[[QuerySet[Any]], QuerySet[Any]] = lambda rows: rows
    """Adjusts the queryset for the listing, such as by adding columns that are not the model's own fields."""

    @property
    def kind(self) -> str:
        return kind_of(self.model)

    @property
    def editors(self) -> Roles:
        return EDITORS_OF[self.kind]

    @property
    def readers(self) -> Roles:
        return READERS_OF[self.kind]

    @property
    def singular(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def title(self) -> str:
        return capfirst(str(self.model._meta.verbose_name_plural))

    def rows(self, actor: Actor, *, withdrawn: bool = False) -> QuerySet[Any]:
        rows = (
            visible_records(actor, self.model).exclude(withdrawn_at=None)
            if withdrawn
            else current_records(actor, self.model)
        )
        return self.refine(rows)


def declare_pages(
    model: type[models.RecordModel], path: str, columns: str, search: str, filters: str = "", **more: Any
) -> RecordPages:
    return RecordPages(
        model, path, Listing(tuple(columns.split()), tuple(search.split()), tuple(filters.split())), **more
    )


def _with_installation(rows: QuerySet[Any]) -> QuerySet[Any]:
    installed = models.Installation.objects.filter(component=OuterRef("pk"), withdrawn_at=None)
    names = "serial_number", "tag_number", "installed_on"
    return rows.annotate(**{name: Subquery(installed.values(name)[:1]) for name in names})


_SUBMITTAL_TEXT = ("name", "number", "section", "section_title", "description")


class _SubmittalSearch(SearchFilter):
    """Also understands the numbers of items, sections and transmittals."""

    def apply(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        numbered, words = _by_quoted_numbers(value)
        if not numbered and _ANY_TRANSMITTAL.fullmatch(words):
            return super().apply(rows, words) | rows.filter(_by_transmittal_number(words))
        return super().apply(rows.filter(numbered), words)


PAGES = {
    each.kind: each
    for each in (
        declare_pages(models.Facility, "facilities", "name category project_name phase", "name description"),
        declare_pages(models.Site, "sites", "name facility town geo_reference", "name description"),
        declare_pages(
            models.SiteFeature,
            "site-features",
            "name geo_kind description",
            "name description",
            "geo_kind",
            refine=lambda rows: rows.defer("geo_body"),
        ),
        declare_pages(models.Floor, "floors", "name category elevation height description", "name description"),
        declare_pages(
            models.Space,
            "spaces",
            "name description floor category net_area",
            "name description room_tag",
            "floor category",
        ),
        declare_pages(models.Zone, "zones", "name category spaces description", "name description", "category"),
        declare_pages(
            models.Contact,
            "contacts",
            "email company given_name family_name phone category",
            "email company given_name family_name",
            "category",
        ),
        declare_pages(
            models.Component,
            "assets",
            "name product_type spaces serial_number tag_number installed_on",
            "name description serial_number tag_number bar_code asset_identifier tags",
            "product_type spaces tags",
            refine=_with_installation,
        ),
        declare_pages(
            models.ProductType,
            "types",
            "name category manufacturer model_number asset_type",
            "name description model_number",
            "category manufacturer",
        ),
        declare_pages(models.System, "systems", "name category components", "name description", "category"),
        declare_pages(models.Assembly, "assemblies", "name assembly_type parent child_types child_components", "name"),
        declare_pages(models.Connection, "connections", "name connection_type first second", "name", "connection_type"),
        declare_pages(
            models.Attribute, "attributes", "name value unit subject category", "name value", "subject category"
        ),
        declare_pages(models.Coordinate, "coordinates", "name category subject x y z", "name", "subject category"),
        declare_pages(
            models.Impact, "impacts", "name impact_type stage subject value unit", "name", "impact_type stage"
        ),
        declare_pages(
            models.DocumentLink,
            "document-links",
            "name released_file category subject pages",
            "name file description reference",
            "subject category",
            refine=lambda rows: rows.prefetch_related("document__versions"),
        ),
        declare_pages(
            models.Installation,
            "installations",
            "item serial_number model_number tag_number installed_on component spaces count",
            "serial_number tag_number model_number name component__name",
            "component has_deviation needs_certificate",
            refine=lambda rows: rows.select_related("component"),
        ),
        *(
            declare_pages(
                model,
                f"{kind_of(model)}s",
                "name product_types systems installations register_items",
                "name description",
                "product_types systems",
            )
            for model in (models.Manual, models.Instruction, models.Test, models.Certification)
        ),
        declare_pages(models.PastTransmittal, "imported-transmittals", "name number revision item", "name number"),
        declare_pages(models.PastAction, "imported-actions", "name item transmittal description", "name description"),
        declare_pages(
            models.Warranty,
            "warranties",
            "warranty product_type parts_guarantor labour_guarantor",
            "name product_type__name description",
            "product_type parts_guarantor",
        ),
        declare_pages(
            models.Spare,
            "spares",
            "name category product_type part_number suppliers part_of",
            "name part_number description",
            "product_type category",
        ),
        declare_pages(
            models.Job,
            "jobs",
            "name task_number category product_types description",
            "name description",
            "product_types category",
        ),
        declare_pages(models.Resource, "resources", "name category description", "name description", "category"),
        declare_pages(
            models.Issue,
            "issues",
            "name state category risk subject owner",
            "name description response",
            "category risk owner",
        ),
        RecordPages(
            models.RegisterItem,
            "submittals",
            Listing(
                ("name", "number", "category", "status"),
                _SUBMITTAL_TEXT,
                (_SubmittalSearch("q", _SUBMITTAL_TEXT), "section", "category", "status", "product_type"),
            ),
        ),
        declare_pages(
            models.Schedule, "schedule", "item activity submit_by approve_by needed_on", "activity item__name"
        ),
    )
}
