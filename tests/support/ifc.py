"""Writing, reading and judging IFC in the tests' own process."""

import io
import tempfile
from collections import Counter
from pathlib import Path

import ifcopenshell
import ifcopenshell.validate

from handover.exchange.core.dataset import Dataset
from handover.exchange.ifc.conformance.check import check_model
from handover.exchange.ifc.options import ExportStamp, ModelOptions
from handover.exchange.ifc.read import read_ifc
from handover.exchange.ifc.reading.opening import open_model
from handover.exchange.ifc.write import write_ifc
from handover.exchange.merging.change_descriptions import field_text
from handover.exchange.merging.plan import plan_merge

FM_KINDS = ["facility", "site", "floor", "space", "zone", "system", "producttype"]
FM_KINDS += ["component", "installation", "attribute"]
COBIE_VIEW_KINDS = [*FM_KINDS, "contact", "documentlink", "job", "resource", "spare", "issue"]


def opened(content):
    return ifcopenshell.file.from_string(content.decode())


def _with(function, content, *more):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "in.ifc")).write_bytes(content)
        return function(*open_model(path, "in.ifc", Path(folder)), "in.ifc", ModelOptions(), *more)


def parsed(content):
    return _with(read_ifc, content)


def project_of(content):
    """The model, imported into an empty project."""
    plan_merge(project := Dataset(), parsed(content), new_source="1").changes.apply_to(project)
    return project


def written(dataset, view, schema=""):
    write_ifc(dataset, view, ExportStamp(""), out := io.BytesIO(), schema)
    return out.getvalue()


def judged(content, *more):
    report = _with(check_model, content, *more)
    return report, {section.key: {result.item: result for result in section.unmet} for section in report.sections}


def schema_faults(content, rules=True):
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(opened(content), logger, express_rules=rules)
    return [str(each["message"]) for each in logger.statements]


def rows(dataset, kind):
    """What each record says. An export gives a GUID and a class to what had none, so those are left out."""

    def said(record):
        names = (record.values | record.raw).keys() - {"facility", "geo_reference", "accepted_on"}
        names = {
            n for n in names if not n.endswith(("ext_object", "ext_identifier")) and not n.startswith("ext_project")
        }
        texts = {name: field_text(record, name) for name in names if record.values.get(name) is not False}
        return frozenset((texts | record.extra).items())

    return Counter(map(said, dataset[kind]))
