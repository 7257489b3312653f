"""Writing a facility as IFC, in one of the views."""

import uuid
from dataclasses import replace
from typing import IO

from handover.exchange.dataset import Dataset, Finding
from handover.exchange.ifc.options import VIEWS, Stamp
from handover.exchange.site.features import ALIGNMENT
from portal.errors import Refused


def check_schema(view: str, schema: str) -> str:
    """The schema's usual spelling, or nothing for the view's own choice."""
    name = schema.strip().upper().removesuffix("_ADD2")
    if name and name not in VIEWS.get(view, ()):
        offered = f"Choose from: {', '.join(VIEWS[view])}" if view in VIEWS else "It is for IFC formats"
        raise Refused(f"{view} cannot be written in the schema “{schema}”. {offered}.")
    return name


def write_ifc(dataset: Dataset, view: str, stamp: Stamp, out: IO[bytes], schema: str = "") -> list[Finding]:
    """Without a schema, a seed model with alignments is in IFC4X3, which alone can hold them."""
    from handover.exchange.ifc.writing.views import write_view

    if not dataset["facility"]:
        raise Refused("There is no facility to write. Import a model or a workbook, or set the site up.")
    has_alignments = view == "ifc-setup" and any(each.text("geo_kind") == ALIGNMENT for each in dataset["sitefeature"])
    schema = check_schema(view, schema) or ("IFC4X3" if has_alignments else VIEWS[view][0])
    # At the shell nobody is signed in, so the file is its facility's author's.
    named = [each for each in dataset["contact"] if each.name.casefold() == stamp.author.casefold()]
    if author := (next(iter(named), None) if stamp.author else dataset["facility"][0].one("created_by")):
        stamp = replace(stamp, author=author.name, company=stamp.company or author.text("company"))
    if dataset["facility"][0].pk is None:
        # Outside a project, the facility tells one building's GUIDs from another's.
        known = (dataset["facility"][0].text(name) for name in ("name", "project_name", "ext_identifier"))
        stamp = replace(stamp, namespace=uuid.uuid5(stamp.namespace, "/".join(known)))
    return write_view(dataset, view, schema, stamp, out)
