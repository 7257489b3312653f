"""The package's offline site: plain pages that open from a disk. Only its search needs a script."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from django.template.loader import render_to_string

from handover.exchange.cobie.flatten import covered_by, flattened
from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.derived.grouping import rooms_by_floor, sorted_by_name, with_duplicate_names
from handover.exchange.package.records import DOCUMENTS_FOLDER
from handover.reports import facts, listings, tables
from handover.reports.dossier import Dossier

_PAGES = {"floor": "Floor", "space": "Room", "system": "System", "producttype": "Type"}
_ASSETS_PER_PAGE = 200
_INSTALLED = {
    "Serial": "serial_number",
    "Tag": "tag_number",
    "Make": "manufacturer",
    "Model": "model_number",
    "Installed": "installed_on",
    "Warranty from": "warranty_starts_on",
    "Note": "description",
}


class OfflineSite:
    """Every page but the index is in `site/`. Its file is named by a number, so that any record name is safe."""

    def __init__(self, dossier: Dossier, files: dict[str, str], reviewed: dict[str, str] | None = None) -> None:
        """`files` maps the path of each other file in the package to its description.

        `reviewed` maps a document's hash to the path of its reviewed copy.
        """
        self.reviewed = reviewed or {}
        self.dossier, self.files, self.records = dossier, files, dossier.records
        records = self.records
        self.urls = {
            each: f"{word.lower()}-{n}.html" for kind, word in _PAGES.items() for n, each in enumerate(records[kind], 1)
        }
        assets = sorted_by_name(records["component"])
        self.batches = [assets[start : start + _ASSETS_PER_PAGE] for start in range(0, len(assets), _ASSETS_PER_PAGE)]
        self.urls |= {
            a: f"assets-{n}.html#a{at}" for n, batch in enumerate(self.batches, 1) for at, a in enumerate(batch, 1)
        }
        self.installations, self.attributes = (
            records.by_owner("installation"),
            records.grouped_by("attribute", "subject"),
        )
        self.in_room, self.of_type = (
            records.grouped_by("component", "spaces"),
            records.grouped_by("component", "product_type"),
        )
        self.systems, self.zones = records.grouped_by("system", "components"), records.grouped_by("zone", "spaces")
        self.plans = {floor: plan for part in dossier.parts for floor, plan in facts.draw_floor_plans(part).items()}
        self.documents: defaultdict[Record | None, list[dict[str, str]]] = defaultdict(list)
        for link in sorted_by_name(flattened(records)["documentlink"]):
            self.documents[(link.one("subject") or link).anchor].append(self.document_link(link))
        self.upkeep: defaultdict[Record, Dataset] = defaultdict(Dataset)
        for record in records["warranty"] + records["spare"] + records["job"]:
            for covered in covered_by(record):
                self.upkeep[covered][record.kind].append(record)

    def link(self, record: Record | None) -> dict[str, str]:
        return {
            "text": (record.name or "Unnamed") if record else "",
            "url": self.urls.get(record, "") if record else "",
        }

    def document_link(self, link: Record) -> dict[str, str]:
        url = f"../{DOCUMENTS_FOLDER}/{quote(link.text('file'))}" if link.content else ""
        copy = self.reviewed.get(link.content.sha256) if link.content else None
        return {
            "text": link.name or link.text("file"),
            "url": url,
            "note": link.text("category") if url else "no file",
            "reviewed_url": f"../{quote(copy)}" if copy else "",
        }

    def render_page(self, template: str, **context: Any) -> bytes:
        return render_to_string(
            f"handover/offline/{template}", {"dossier": self.dossier, "root": "../", "site": ""} | context
        ).encode()

    def pages(self) -> Iterator[tuple[str, bytes]]:
        for part in self.dossier.parts:
            for kind in _PAGES:
                for record in part[kind]:
                    if part is self.dossier.parts[0] or record.one("facility"):
                        yield (
                            f"site/{self.urls[record]}",
                            self.render_page("thing.html", **self.record_context(record, part)),
                        )
        for number, batch in enumerate(self.batches, start=1):
            yield (
                f"site/assets-{number}.html",
                self.render_page("assets.html", title="Assets", assets=list(map(self.asset_context, batch))),
            )
        links = sorted_by_name(self.records["documentlink"])
        rows = [
            (
                self.document_link(link),
                link.text("category"),
                self.link(link.one("subject")) | {"text": listings.subject_label(link)},
            )
            for link in links
        ]
        yield "site/documents.html", self.render_page("documents.html", title="Documents", rows=rows)
        closing = [replace(listings.gaps_table(self.dossier), title=""), *listings.changes_tables(self.dossier)]
        yield (
            "site/gaps.html",
            self.render_page(
                "thing.html", title="Gaps", tables=closing, facts=facts.without_blanks({"Reason": self.dossier.reason})
            ),
        )
        yield (
            "site/contacts.html",
            self.render_page(
                "thing.html", title="Contacts", tables=[replace(listings.contacts_table(self.records), title="")]
            ),
        )
        yield (
            "site/search.js",
            f"const ENTRIES = {json.dumps(self.search_entries(links))};\n".encode() + self.render_page("search.js"),
        )
        yield "site/style.css", self.render_page("style.css")
        yield (
            "index.html",
            self.render_page(
                "index.html",
                root="",
                site="site/",
                files=self.files,
                facilities=list(map(self.facility_overview, self.dossier.parts)),
            ),
        )

    def facility_overview(self, part: Dataset) -> dict[str, Any]:
        floors = [(self.link(floor), list(map(self.link, rooms))) for floor, rooms in rooms_by_floor(part).items()]
        lists = {
            f"{_PAGES[kind]}s": list(map(self.link, sorted_by_name(part[kind]))) for kind in ("system", "producttype")
        }
        same_named = with_duplicate_names(part["system"])
        for link, system in zip(lists["Systems"], sorted_by_name(part["system"]), strict=True):
            if system in same_named:
                link["note"] = system.text("category")
        facility_context = (
            {"groups": facts.facility_facts(part), "documents": self.documents[part["facility"][0]]}
            if part["facility"]
            else {}
        )
        return {"floors": floors, "lists": lists} | facility_context

    def record_context(self, record: Record, part: Dataset) -> dict[str, Any]:
        context: dict[str, Any] = {
            "title": record.name,
            "kicker": _PAGES[record.kind],
            "documents": self.documents[record],
        }
        context |= {
            "attributes": facts.attribute_facts(self.attributes[record]),
            "facts": facts.without_blanks({"Description": record.text("description")}),
        }
        assets = record.many("components") or self.in_room.get(record) or self.of_type.get(record, [])
        if record.kind == "floor":
            rooms = sorted_by_name([space for space in part["space"] if space.one("floor") is record])
            context["rooms"] = [self.link(room) | {"note": room.text("description")} for room in rooms]
            if plan := self.plans.get(record):
                for each in plan["rooms"] + plan["points"]:
                    each.update(self.link(each.get("space") or each["asset"]))
                context["plan"] = plan
        elif record.kind == "space":
            context["facts"] |= facts.room_facts(record, part, self.zones[record])
        elif record.kind == "producttype":
            context["facts"] = facts.type_facts(record, part)
        upkeep = self.upkeep.get(record, Dataset())
        upkeep["component"][:] = assets
        context["tables"] = [
            t
            for t in (
                replace(tables.warranties_table(upkeep), lead=""),
                tables.spares_table(upkeep),
                listings.maintenance_table(upkeep["job"]),
            )
            if t.rows
        ]
        context["assets"] = [
            (
                self.link(asset),
                self.link(asset.one("product_type")),
                list(map(self.link, asset.many("spaces"))),
                tables.display_value(self.installations.get(asset), "serial_number"),
            )
            for asset in sorted_by_name(assets)
        ]
        return context

    def asset_context(self, asset: Record) -> dict[str, Any]:
        product_type, installed = asset.one("product_type"), self.installations.get(asset)
        installed_facts = {label: tables.display_value(installed, name) for label, name in _INSTALLED.items()}
        installed_facts |= {
            "Make": installed_facts["Make"] or tables.company_name(product_type, "manufacturer"),
            "Model": installed_facts["Model"] or tables.display_value(product_type, "model_number"),
        }
        places = {
            "Type": [product_type] if product_type else [],
            "Rooms": asset.many("spaces"),
            "Systems": self.systems[asset],
        }
        return {
            "name": asset.name,
            "facts": facts.without_blanks({"Description": asset.text("description")} | installed_facts),
            "links": {label: list(map(self.link, records)) for label, records in places.items() if records},
            "documents": [
                each
                for holder in (asset, product_type, *self.systems[asset])
                if holder
                for each in self.documents[holder]
            ],
            "attributes": facts.attribute_facts(self.attributes[asset]),
        }

    def search_entries(self, links: list[Record]) -> list[list[str]]:
        """The search index. Each entry has a name, a kind, a URL, and further words to search by."""
        found = []
        for record, url in self.urls.items():
            installed = self.installations.get(record)
            words = [
                record.text("description"),
                tables.display_value(record, "product_type"),
                tables.display_value(record, "spaces"),
                record.text("model_number"),
            ]
            words += [tables.display_value(installed, name) for name in ("serial_number", "tag_number")]
            found.append(
                [
                    record.name,
                    _PAGES.get(record.kind, "Asset"),
                    f"site/{url}",
                    ", ".join(dict.fromkeys(w for w in words if w and w != record.name))[:300],
                ]
            )
        return found + [
            [link.name, "Document", self.document_link(link)["url"][3:], listings.subject_label(link)]
            for link in links
            if link.content
        ]
