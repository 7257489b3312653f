"""The kinds of record in a Dataset, and what identifies a record of each kind."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    name: str
    sheet: str
    """The COBie sheet under which it is counted."""
    key: tuple[str, ...] = ("name",)
    fallbacks: tuple[tuple[str, ...], ...] = ()
    """Weaker keys, tried for rows that `key` did not match."""
    is_thing: bool = False
    """Whether the row's external id identifies the row itself. Other rows often carry the id of what they describe."""
    owner: str = ""
    """For a record that shares a workbook row with another: the field that refers to that other record."""
    members: str = ""
    """For a group: the field that lists its members."""
    is_field_work: bool = False


# A kind's key refers only to kinds above it, so they can be matched in this order.
KINDS = {
    kind.name: kind
    for kind in (
        Kind("contact", "Contact", key=("email",)),
        Kind("facility", "Facility", is_thing=True),
        Kind("site", "Facility", key=("facility",), owner="facility"),
        Kind("sitefeature", "SiteFeature", key=("name", "geo_kind"), is_thing=True),
        Kind("floor", "Floor", is_thing=True),
        Kind("space", "Space", is_thing=True),
        Kind("zone", "Zone", key=("name", "category"), fallbacks=(("name",),), members="spaces"),
        Kind("producttype", "Type", is_thing=True),
        Kind("warranty", "Type", key=("product_type",), owner="product_type", is_field_work=True),
        Kind("component", "Component", is_thing=True),
        Kind("installation", "Component", key=("component",), owner="component", is_field_work=True),
        Kind("system", "System", key=("name", "category"), fallbacks=(("name",),), members="components"),
        Kind("assembly", "Assembly", key=("name", "parent")),
        Kind("connection", "Connection", key=("name", "first", "second")),
        Kind("spare", "Spare", key=("name", "product_type")),
        Kind("resource", "Resource"),
        Kind("job", "Job", key=("name", "product_types", "systems", "installations", "task_number")),
        Kind("manual", "Manual"),
        Kind("instruction", "Instruction"),
        Kind("test", "Test"),
        Kind("certification", "Certification"),
        Kind("impact", "Impact", key=("name", "impact_type", "stage", "subject")),
        Kind("documentlink", "Document", key=("name", "stage", "subject")),
        Kind("attribute", "Attribute", key=("name", "category", "subject"), fallbacks=(("name", "subject"),)),
        Kind("coordinate", "Coordinate", key=("name", "category", "subject")),
        Kind("issue", "Issue", key=("name", "subject", "other_subject")),
        Kind(
            "registeritem",
            "Register",
            key=("section", "category", "name"),
            fallbacks=(("name", "number"), ("name", "section"), ("number",)),
            is_thing=True,
        ),
        Kind("schedule", "Register", key=("item",), owner="item", is_field_work=True),
        Kind("pasttransmittal", "Transmittal", key=("name", "item", "number", "revision")),
        Kind("pastaction", "Action", key=("name", "item", "transmittal")),
    )
}
# The submittal process's records. They belong to the whole project, and cannot have documents or attributes.
PROCESS_KINDS = ("registeritem", "schedule", "pasttransmittal", "pastaction")
COBIE_KINDS = [name for name in KINDS if name not in (*PROCESS_KINDS, "sitefeature")]

# Who wrote a row, and in which program. A second source never overwrites the first source's values for these.
AUTHORSHIP = ("created_by", "created_on")
PROVENANCE = frozenset({*AUTHORSHIP, "ext_system", "ext_object", "ext_identifier"})

ADDRESS_FIELDS = ("street", "postal_box", "town", "state_region", "postal_code", "country")

# References whose target may be of any kind.
ANY_SHEET_FIELDS = frozenset({"subject", "other_subject", "parent", "first", "second"})
