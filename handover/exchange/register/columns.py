"""The columns of a submittal log. Each is declared once, for guessing, reading and writing."""

from dataclasses import dataclass

from handover.exchange.cobie.columns import ValueForm
from handover.exchange.tables.values import alphanumeric_key


@dataclass(frozen=True)
class LogColumn:
    header: str
    field: str
    spellings: str = ""
    """Other headers for this column, separated by commas, with the most reliable first."""
    form: ValueForm = ValueForm.TEXT
    target: str = ""
    is_schedule: bool = False


COLUMNS = (
    LogColumn(
        "Number",
        "number",
        "submittal number, item number, register number, log number, s number, serial number, "
        "item id, submittal id, id",
    ),
    LogColumn(
        "Section",
        "section",
        "submittal spec section number, spec section number, spec section, specification section, spec sect, "
        "section number, spec number, spec, specification, csi code, csi, csi section, masterformat",
    ),
    LogColumn(
        "Section title",
        "section_title",
        "submittal spec section description, spec section description, spec section title, spec section name, "
        "spec name, spec title, section name, section description",
    ),
    LogColumn(
        "Paragraph", "paragraph", "para, paragraph number, para number, spec paragraph, spec para, article, clause"
    ),
    LogColumn("Type", "category", "submittal type, type of submittal, sd, sd number, category, item type"),
    LogColumn(
        "Title",
        "name",
        "submittal title, submittal name, item title, item name, submittal item, name, subject, submittal, item",
    ),
    LogColumn(
        "Description",
        "description",
        "submittal description, description of submittal, description of item submitted, item description, "
        "description of item, requirement, details",
    ),
    LogColumn(
        "Approval by",
        "approval_by",
        "approver, approval, classification, govt classification, review type, action required",
    ),
    LogColumn("Reviewer code", "reviewer_code", "reviewer, govt or ae reviewer"),
    LogColumn("Source reference", "source_reference", "source, reference, drawing reference"),
    LogColumn("Product type", "product_type", "type name", ValueForm.REFERENCE, "producttype"),
    LogColumn("Systems", "systems", "system", ValueForm.LIST, "system"),
    LogColumn("Spaces", "spaces", "space, rooms, room", ValueForm.LIST, "space"),
    LogColumn("Remarks", "remarks", "comments, notes, comment, note"),
    LogColumn(
        "Activity", "activity", "activity number, activity id, cpm activity, schedule activity, task", is_schedule=True
    ),
    LogColumn(
        "Submit by",
        "submit_by",
        "submit by date, planned submit date, scheduled submit date, target date, due date, date due, due",
        ValueForm.DATE,
        is_schedule=True,
    ),
    LogColumn(
        "Approve by",
        "approve_by",
        "approve by date, approval needed by, approval due, final due date",
        ValueForm.DATE,
        is_schedule=True,
    ),
    LogColumn(
        "Needed on site",
        "needed_on",
        "required on site date, required on site, needed on, date needed, material needed by, on site date, "
        "need date, required on job, date required, required date",
        ValueForm.DATE,
        is_schedule=True,
    ),
    LogColumn(
        "Lead time (days)",
        "lead_days",
        "lead time, lead days, lead time weeks, lead weeks, lead time wks",
        ValueForm.NUMBER,
        is_schedule=True,
    ),
    LogColumn(
        "Review time (days)",
        "review_days",
        "design team review time, review time, review days",
        ValueForm.NUMBER,
        is_schedule=True,
    ),
    LogColumn("Portal ID", "ext_identifier"),
)
BY_FIELD = {column.field: column for column in COLUMNS}

# The progress columns of our own export. They are for information only, so an import ignores them.
PROGRESS_HEADERS = (
    "Status",
    "Concurrence",
    "Transmittal",
    "Transmitted on",
    "Action",
    "Action on",
    "Ball in court",
    "Days late",
)
# Added to the header of an imported column that has the same name as one of ours.
AS_IMPORTED = " (as imported)"


def _plain(header: str) -> str:
    words = header.lower().replace("#", " number ").replace(".", " ").split()
    return alphanumeric_key(" ".join("number" if word in ("no", "num", "nr") else word for word in words))


_RANKS = {
    _plain(spelling): (column.field, rank)
    for column in COLUMNS
    for rank, spelling in enumerate([column.header, *column.spellings.split(",")])
    if spelling
}


def field_for(header: str) -> tuple[str, int] | None:
    """Return the field that a header names, and the rank of that spelling. Rank 0 is the most reliable."""
    return _RANKS.get(_plain(header))
