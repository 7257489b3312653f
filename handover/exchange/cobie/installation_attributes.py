"""Writes and reads Attribute rows for the installation fields that COBie 2.4's Component sheet lacks."""

from handover.exchange.core.dataset import Dataset, Record, Value
from handover.exchange.merging.change_descriptions import field_text
from handover.exchange.tables.values import alphanumeric_key, parse_number

_MARK = "HandoverInstallation"
_FIELDS = {
    "InstalledManufacturer": "manufacturer",
    "InstalledModel": "model_number",
    "InstalledCount": "count",
    "InstalledColour": "colour",
    "InstalledWithDeviation": "has_deviation",
    "CertificateNeeded": "needs_certificate",
    "InstallationNote": "description",
}


def installation_attribute_rows(installation: Record) -> list[Record]:
    common = installation.authorship
    common |= {"category": "As Built", "subject": installation.anchor, "ext_object": _MARK}
    return [
        Record(
            "attribute", common | {"name": name, "value": "Yes" if value is True else field_text(installation, field)}
        )
        for name, field in _FIELDS.items()
        if (value := installation.values.get(field)) and installation.anchor is not installation
    ]


def absorb_installation_attributes(dataset: Dataset) -> None:
    """Move the Attribute rows that our export added back into their installations, so that it can be re-imported."""
    installations, assets, absorbed = dataset.by_owner("installation"), set(dataset["component"]), set()
    for row in dataset["attribute"]:
        asset, field, text = row.one("subject"), _FIELDS.get(row.name), row.text("value")
        if row.text("ext_object") != _MARK or not (asset and asset in assets and field and text):
            continue
        value: Value = alphanumeric_key(text) == "yes" if field in ("has_deviation", "needs_certificate") else text
        try:
            value = parse_number(text) if field == "count" else value
        except ValueError:
            continue
        if asset not in installations:
            installations[asset] = dataset.add("installation", component=asset)
            installations[asset].row = asset.row
        installations[asset].values[field] = value
        dataset.outcome.counts["Attribute"].merged += 1
        absorbed.add(row)
    dataset["attribute"][:] = [row for row in dataset["attribute"] if row not in absorbed]
