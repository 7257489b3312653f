"""Select the part of a project that bidders receive."""

from collections.abc import Collection, Mapping

from handover.exchange.core.dataset import Dataset, Record
from handover.exchange.core.kinds import KINDS

_DESIGN_KINDS = (
    "facility site sitefeature floor space zone producttype warranty component system assembly connection "
    "spare resource job"
)
_KINDS_WITH_SUBJECT = ("attribute", "coordinate", "documentlink")
_SUBJECTS = ("facility", "floor", "space", "zone", "system", "producttype", "component", "documentlink")


def bid_data(
    project: Dataset, documents: Collection[str], responses: Mapping[int | None, Mapping[str, str]]
) -> Dataset:
    """Return the design without costs, field work or the team's own issues. This modifies the records of `project`.

    `documents` holds the hashes of the formal documents. `responses` maps an issue's id to its published wording.
    """
    data = Dataset(lists=project.lists, classifications=project.classifications)
    for kind in _DESIGN_KINDS.split():
        data[kind].extend(project[kind])
    for product in data["producttype"]:
        for fields in (product.values, product.raw):
            fields.pop("replacement_cost", None)
    kept = set(data)
    for kind in _KINDS_WITH_SUBJECT:
        data[kind].extend(record for record in project[kind] if record.one("subject") in kept)
    data["documentlink"][:] = [
        link for link in data["documentlink"] if link.content and link.content.sha256 in documents
    ]
    for issue in project["issue"]:
        if published := responses.get(issue.pk):
            wording = {
                "name": published["title"],
                "description": published["question"],
                "response": published["answer"],
            }
            facts = {
                name: issue.values[name]
                for name in ("category", "subject", "other_subject", "facility")
                if name in issue.values
            }
            data["issue"].append(Record("issue", facts | wording, pk=issue.pk))
    _keep_named_contacts(project, data)
    kept = set(data)
    for record in data:
        for name, value in list(record.values.items()):
            if isinstance(value, list):
                record.values[name] = [member for member in value if member in kept]
            elif isinstance(value, Record) and value not in kept:
                del record.values[name]
    return data


def _keep_named_contacts(project: Dataset, data: Dataset) -> None:
    """Keep only the contacts that `data` refers to, since the full list may include the other bidders."""
    named = {target for record in data for name in record.values for target in record.targets(name)}
    data["contact"].extend(contact for contact in project["contact"] if contact in named)


def question_subjects(data: Dataset) -> dict[str, tuple[str, int | None]]:
    """Map a label to the kind and id of each record that a bidder's question can be about."""
    return {f"{record.name} ({KINDS[kind].sheet})": (kind, record.pk) for kind in _SUBJECTS for record in data[kind]}
