"""The panels on a record's page: every other record that refers to it."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import Q
from django.utils.http import urlencode
from django.utils.translation import gettext, gettext_lazy
from django_stubs_ext import StrOrPromise

from handover.exchange.core.kinds import KINDS
from handover.models import Component, RecordModel, RegisterItem
from handover.models.installation import AppliesToMixin
from handover.models.schema import data_fields, kind_of, references_to
from handover.registry import PAGES
from handover.services.operations.installations import installation_of
from portal.db.relations import refers_to_filter
from portal.generic.choice_fields import choice_value
from portal.generic.display import field_label
from portal.tenancy.actors import Actor
from portal.tenancy.scoping import project_url

PANEL_ROWS = 12
_PANEL_ORDER = ("installation", "documentlink", "warranty", "space", "component", "spare", "job", "system", "zone")
# Panels that show even when empty, so that there is a place to add the first record.
_ALWAYS_SHOWN = {
    "component": ("installation",),
    "producttype": ("warranty", "component", "spare", "job"),
    "installation": ("certification",),
    "floor": ("space",),
    "space": ("component",),
}
_TITLES = {
    ("connection", "first"): gettext_lazy("Connected to"),
    ("connection", "second"): gettext_lazy("Connected from"),
}
_KINDS_WITHOUT_DOCUMENTS = ("attribute", "coordinate", "impact", "documentlink")
# The kinds of record that an asset inherits from its type.
_INHERITED = (
    "documentlink",
    "warranty",
    "spare",
    "job",
    "attribute",
    "registeritem",
    "manual",
    "instruction",
    "test",
    "certification",
)


@dataclass(frozen=True)
class Panel:
    kind: str
    title: str
    headers: list[str]
    columns: list[str]
    rows: list[Any]
    count: int
    list_url: str
    add_url: str


def related_panels(actor: Actor, record: RecordModel) -> list[Panel]:
    panels = _panels(actor, record)
    if isinstance(record, Component) and record.product_type:
        panels += [
            replace(panel, title=gettext("{title} of its type").format(title=panel.title))
            for panel in _panels(actor, record.product_type, _INHERITED)
            if panel.count or panel.kind == "warranty"
        ]
    if isinstance(record, Component) and (installation := installation_of(record)):
        panels += [
            replace(p, title=gettext("{title} of its installation").format(title=p.title))
            for p in _panels(actor, installation)
            if p.count
        ]
    return sorted(
        panels, key=lambda panel: _PANEL_ORDER.index(panel.kind) if panel.kind in _PANEL_ORDER else len(_PANEL_ORDER)
    )


def _references_in_use(record: RecordModel) -> set[tuple[type[RecordModel], str]]:
    """Return the (model, field) pairs through which some row refers to the record.

    Most pairs have no such row, so one raw SQL query here saves building about forty querysets.
    """
    references, probes = references_to(type(record)), []
    kind = ContentType.objects.get_for_model(record).pk
    for model, name in references:
        field, table = data_fields(model)[name], model._meta.db_table
        if field.many_to_many:
            probes.append(f"{field.m2m_db_table()} WHERE {field.m2m_reverse_name()} = {record.pk:d}")
        elif isinstance(field, GenericForeignKey):
            probes.append(f"{table} WHERE {field.fk_field} = {record.pk:d} AND {field.ct_field}_id = {kind:d}")
        else:
            probes.append(f"{table} WHERE {field.column} = {record.pk:d}")
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join([*(f'EXISTS (SELECT 1 FROM {each})' for each in probes), '1'])}")  # noqa: S608
        return set(compress(references, cursor.fetchone()))


def _panels(actor: Actor, record: RecordModel, only: tuple[str, ...] = ()) -> list[Panel]:
    panels = []
    references, in_use = references_to(type(record)), _references_in_use(record)
    has_items = (RegisterItem, "product_type") in in_use
    for model, name in references:
        pages = PAGES[kind_of(model)]
        # Nearly every record has an author and a facility.
        is_clutter = name == "created_by" or (name == "facility" and pages.kind not in ("site", "floor"))
        if is_clutter or not actor.has(pages.readers) or (only and pages.kind not in only):
            continue
        may_add = actor.has(pages.editors) and not record.withdrawn_at
        takes_documents = may_add and pages.kind == "documentlink" and kind_of(record) not in _KINDS_WITHOUT_DOCUMENTS
        expected = takes_documents or pages.kind in _ALWAYS_SHOWN.get(kind_of(record), ())
        is_via_submittal = has_items and name == "product_types" and issubclass(model, AppliesToMixin)
        if not ((may_have_rows := is_via_submittal or (model, name) in in_use) or expected):
            continue
        condition = refers_to_filter(model, name, record)
        if is_via_submittal:
            # A record linked to a submittal also applies to that submittal's product type.
            condition |= Q(register_items__product_type=record, register_items__withdrawn_at=None)
            condition = Q(pk__in=model.objects.filter(condition).values("pk"))
        rows = pages.rows(actor).filter(condition)
        count = rows.count() if may_have_rows else 0
        is_secondary_type_field = name == "product_types" and "product_type" in data_fields(model)
        if not (count or (expected and not is_secondary_type_field and not record.withdrawn_at)):
            continue
        columns = [column for column in pages.listing.columns if column != name][:4]
        query = urlencode({name: choice_value(record)})
        # If a model refers here through several fields (parts and labour guarantor), the title names the field.
        is_ambiguous = sum(other is model and field != "created_by" for other, field in references) > 1
        is_ambiguous &= name not in ("product_type", "subject")
        title: StrOrPromise = gettext("Documents") if pages.kind == "documentlink" else pages.title
        title = _TITLES.get((pages.kind, name)) or (
            f"{title} ({field_label(model, name).lower()})" if is_ambiguous else title
        )
        is_full = count and KINDS[pages.kind].owner == name
        panels.append(
            Panel(
                kind=pages.kind,
                title=str(title),
                headers=[field_label(model, column) for column in columns],
                columns=columns,
                rows=pages.listing.load_first_members(
                    pages.listing.prefetch_columns(rows, with_lists=False)[:PANEL_ROWS]
                )
                if count
                else [],
                count=count,
                list_url=f"{project_url(f'{pages.kind}_list')}?{query}",
                add_url=f"{project_url(f'{pages.kind}_add')}?{query}" if may_add and not is_full else "",
            )
        )
    return panels
