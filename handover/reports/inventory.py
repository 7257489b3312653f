"""The property inventory: the assets, their replacement cost, and how the floor area is used."""

from collections import defaultdict
from itertools import chain
from typing import IO

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.derived.grouping import sorted_by_name
from handover.exchange.tables.values import fold_name, natural_sort_key
from handover.reports.dossier import Dossier
from handover.reports.facts import unit_symbol
from handover.reports.pdf_book import PdfBook
from handover.reports.tables import ReportTable, company_name
from portal.progress import Progress, no_progress

_CLASSES = {"fixed": "Fixed assets", "moveable": "Moveable assets", "movable": "Moveable assets"}
_UNSTATED = "Not stated whether fixed or moveable"


def write_inventory(dossier: Dossier, out: IO[bytes], progress: Progress = no_progress) -> None:
    with PdfBook("Property inventory", dossier.project.name, dossier.paper, dossier.today) as book:
        for part in dossier.parts:
            for table in (*_asset_tables(part), _area_table(part)):
                book.add_table(table, dossier.title_with_facility(table.title, part), progress)
        book.save(out, {"facts": dossier.cover_facts()})


def _amount(number: float | None) -> str:
    return "Not known" if number is None else f"{number:,.2f}"


def _sum(numbers: list[float | None]) -> str:
    known = [number for number in numbers if number is not None]
    return _amount(sum(known) if known else None)


def _asset_tables(part: Dataset) -> tuple[ReportTable, ReportTable]:
    assets, currency = part.grouped_by("component", "product_type"), unit_symbol(part, "currency")
    untyped = [asset for asset in part["component"] if not asset.one("product_type")]
    assets[stand_in := Record("producttype", {"name": "Assets with no type"})] = untyped
    classes: dict[str, list[Record]] = {title: [] for title in (*_CLASSES.values(), _UNSTATED)}
    for product_type in [*sorted_by_name(part["producttype"]), stand_in]:
        if assets[product_type]:
            classes[_CLASSES.get(fold_name(product_type.text("asset_type")), _UNSTATED)].append(product_type)
    summary, rows = [], []
    for title, product_types in [*classes.items(), ("Total", list(chain(*classes.values())))]:
        costs = [
            product_type.number("replacement_cost") for product_type in product_types for _ in assets[product_type]
        ]
        if product_types:
            summary.append([title, f"{len(product_types):,}", f"{len(costs):,}", f"{costs.count(None):,}", _sum(costs)])
        if product_types and title != "Total":
            rows.append([title])
            for product_type in product_types:
                cost, count = product_type.number("replacement_cost"), len(assets[product_type])
                facts = [
                    product_type.name,
                    product_type.text("category"),
                    company_name(product_type, "manufacturer"),
                    product_type.text("model_number"),
                ]
                rows.append([*facts, f"{count:,}", _amount(cost), _amount(cost and cost * count)])
    lead = f"Currency: {currency or 'not stated'}. A total leaves out the assets whose cost is not known."
    totals = {"Class": 40, "Types": 12, "Assets": 12, "Assets with no cost": 16, "Replacement cost": 20}
    columns = {
        "Type": 24,
        "Category": 22,
        "Manufacturer": 15,
        "Model": 12,
        "Count": 6,
        "Each": 10,
        "Replacement cost": 11,
    }
    return ReportTable("Summary", lead, totals, summary, tuple(totals)[1:]), ReportTable(
        "Assets by type", lead, columns, rows, tuple(columns)[4:]
    )


def _area_table(part: Dataset) -> ReportTable:
    functions: defaultdict[str, list[Record]] = defaultdict(list)
    for space in sorted(part["space"], key=lambda space: natural_sort_key(space.text("category"))):
        functions[space.text("category") or "Function not stated"].append(space)
    rows = [
        [title, f"{len(spaces):,}", f"{sum(s.number('net_area') is None for s in spaces):,}"]
        + [_sum([space.number(name) for space in spaces]) for name in ("net_area", "gross_area")]
        for title, spaces in [*functions.items(), ("Total", part["space"])]
        if spaces
    ]
    columns = {"Function": 46, "Rooms": 10, "Rooms with no net area": 16, "Net area": 14, "Gross area": 14}
    lead = f"Areas are in {unit_symbol(part, 'area_units') or 'a unit that is not stated'}."
    return ReportTable("Areas by space function", lead, columns, rows, tuple(columns)[1:])
