"""Attribute rows for values that have no COBie 2.4 column: a site's address and georeference, an issue's response."""

from contextlib import suppress
from dataclasses import asdict, fields
from typing import Any

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import ADDRESS_FIELDS
from handover.exchange.site.georeference import Georeference, georeference_of
from handover.exchange.tables.values import cell_text, parse_number

_MARK = "HandoverRecord"
_ADDRESS = {f"Site{name.title().replace('_', '')}": name for name in ADDRESS_FIELDS}
_TEXTS = {
    "site": _ADDRESS | {"LandTitleNumber": "land_title"},
    "issue": {"Response": "response"},
}
_GEOREFERENCE = {f"Site{f.name.removeprefix('site_').title().replace('_', '')}": f for f in fields(Georeference)}
_GEOREFERENCE["SiteSystemDescription"] = _GEOREFERENCE.pop("SiteDescription")
del _GEOREFERENCE["SiteSource"]


def extension_attribute_rows(dataset: Dataset) -> list[Record]:
    rows = []
    for record in dataset["site"] + dataset["issue"]:
        texts = {name: record.text(field) for name, field in _TEXTS[record.kind].items()}
        if georeference := georeference_of(record):
            values = asdict(georeference)
            texts |= {n: cell_text(values[f.name]) for n, f in _GEOREFERENCE.items() if values[f.name] != f.default}
        common = record.anchor.authorship
        common |= {"category": "Requirement", "subject": record.anchor, "ext_object": _MARK}
        rows += [Record("attribute", common | {"name": name, "value": text}) for name, text in texts.items() if text]
    return rows


def absorb_extension_attributes(dataset: Dataset) -> None:
    """Move the Attribute rows that our export added back into their sites and issues, so that it can be re-imported."""
    holders = dataset.by_owner("site") | {issue: issue for issue in dataset["issue"]}
    georeferences: dict[Record, dict[str, Any]] = {}
    absorbed = set()
    for row in dataset["attribute"]:
        subject, text = row.one("subject"), row.text("value")
        if row.text("ext_object") != _MARK or not subject or not text:
            continue
        if subject in dataset["facility"] and subject not in holders:
            holders[subject] = dataset.add("site", facility=subject)
            holders[subject].row = subject.row
        if not (holder := holders.get(subject)):
            continue
        if name := _TEXTS[holder.kind].get(row.name):
            holder.values[name] = text
            absorbed.add(row)
        elif holder.kind == "site" and (field := _GEOREFERENCE.get(row.name)):
            with suppress(ValueError):
                value = text if field.default == "" else parse_number(text)
                is_scale = field.default == 1 and field.name != "abscissa"
                if not is_scale or (isinstance(value, float) and value > 0):
                    georeferences.setdefault(holder, {})[field.name] = value
                    absorbed.add(row)
    for site, values in georeferences.items():
        site.values["geo_reference"] = Georeference(**values).as_text()
    if absorbed:
        dataset.outcome.counts["Attribute"].merged += len(absorbed)
        dataset["attribute"][:] = [row for row in dataset["attribute"] if row not in absorbed]
