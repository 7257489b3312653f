"""Write a facility as IFC, in one of the supported views."""

import uuid
from dataclasses import replace
from typing import IO

from handover.exchange.core.dataset import Dataset, Finding
from handover.exchange.ifc.options import VIEWS, ExportStamp, choose_schema
from handover.exchange.site.features import ALIGNMENT
from portal.errors import Refused


def check_schema(view: str, schema: str) -> str:
    """Check that the view supports the schema, and return its standard name. Empty means the view's default."""
    return choose_schema(view, schema, VIEWS.get(view, ()))


def write_ifc(dataset: Dataset, view: str, stamp: ExportStamp, out: IO[bytes], schema: str = "") -> list[Finding]:
    """Write the dataset as IFC. A seed model with alignments defaults to IFC4X3, the only schema that has them."""
    from handover.exchange.ifc.writing.views import write_view

    if not dataset["facility"]:
        raise Refused("There is no facility to write. Import a model or a workbook, or set up the site.")
    has_alignments = view == "ifc-setup" and any(each.text("geo_kind") == ALIGNMENT for each in dataset["sitefeature"])
    schema = check_schema(view, schema) or ("IFC4X3" if has_alignments else VIEWS[view][0])
    # On the command line nobody is signed in, so the facility's author becomes the file's author.
    named = [each for each in dataset["contact"] if each.name.casefold() == stamp.author.casefold()]
    if author := (next(iter(named), None) if stamp.author else dataset["facility"][0].one("created_by")):
        stamp = replace(stamp, author=author.name, company=stamp.company or author.text("company"))
    if dataset["facility"][0].pk is None:
        # Outside a project, derive the GUIDs from the facility, so that they differ between buildings.
        known = (dataset["facility"][0].text(name) for name in ("name", "project_name", "ext_identifier"))
        stamp = replace(stamp, namespace=uuid.uuid5(stamp.namespace, "/".join(known)))
    return write_view(dataset, view, schema, stamp, out)
