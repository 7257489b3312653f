"""The portal's own transmittals and official actions, as records for the 2007 workbook."""

from handover.exchange.core.dataset import Dataset, Record, SourceRow
from handover.exchange.merging.merge import Locks
from handover.models import Action, TransmittedFile


def add_transmittal_history(dataset: Dataset) -> Locks:
    """Add the portal's transmittals and actions to the dataset, as past transmittals and past actions.

    Returns locks that stop an import changing them.
    """
    items, files = {record.pk: record for record in dataset["registeritem"]}, {}
    contacts = {record.pk: record for record in dataset["contact"]}

    def add(kind: str, source: SourceRow, **values: object) -> Record:
        record = dataset.add(kind, **{name: value for name, value in values.items() if value})  # type: ignore[arg-type]
        record.made_from = source
        return record

    for file in TransmittedFile.objects.select_related("transmittal", "version").order_by("pk"):
        transmittal = file.transmittal
        files[file.pk] = add(
            "pasttransmittal",
            SourceRow("transmittedfile", file.pk),
            name=file.version.filename,
            file=file.version.filename,
            item=items.get(transmittal.item_id),
            number=f"{transmittal.series}-{transmittal.sequence}",
            revision=str(transmittal.revision),
            deviation="Yes" if transmittal.has_deviation else "No",
            description=transmittal.note,
            created_by=contacts.get(transmittal.author_id),
            created_on=transmittal.sent_at.replace(microsecond=0),
        )
    for action in Action.objects.filter(whole=None).select_related("transmittal"):
        add(
            "pastaction",
            SourceRow("action", action.pk),
            name=action.name,
            item=items.get(action.transmittal.item_id),
            transmittal=files.get(action.file_id or 0),
            description=action.note,
            created_by=contacts.get(action.author_id),
            created_on=action.at.replace(microsecond=0),
        )
    added = [record for kind in ("pasttransmittal", "pastaction") for record in dataset[kind] if record.made_from]
    return {(record.kind, record.stable_id): "it is the portal's own record" for record in added}
