"""The demo's register, with an item at each stage."""

import io
from datetime import timedelta

from django.utils import timezone

from handover.models import ProductType, RegisterItem, ReviewedCopy, TransmittedFile
from handover.reports.pdf import lay_out_pdf
from handover.services.records.editing import save_record
from handover.services.reviewing.comments import add_comment
from handover.services.reviewing.copies import build_copies
from handover.services.submittals import drafts, register, review, schedule
from handover.services.submittals.release import current_files
from handover.services.submittals.transmit import Enclosure, files_ready_to_transmit, transmit
from portal.progress import no_progress
from portal.tenancy.actors import Actor
from portal.tenancy.roles import Role

_SECTIONS = {
    "Boiler": ("23 52 00", "Boilers"),
    "Pump": ("23 21 23", "Pumps"),
    "Radiator": ("23 82 29", "Radiators"),
    "Pendant light": ("26 51 00", "Lighting"),
    "Fire door": ("08 14 00", "Doors"),
}
# The official action and note for each of the first manuals. An empty action leaves the manual in review.
_ACTIONS = (("Approved", ""), ("Denied, resubmittal required", "The service intervals are missing."), ("", ""))


def add_submittals(people: dict[Role, Actor]) -> None:
    designer, contractor, representative = people[Role.DESIGNER], people[Role.CONTRACTOR], people[Role.REPRESENTATIVE]
    items = register.generate_items(actor=designer, product_types=ProductType.objects.all(), wanted=["O&M manual"])
    for number, item in enumerate(items):
        section, title = _SECTIONS[str(item.product_type)]
        save_record(actor=designer, model=RegisterItem, pk=item.pk, values={"section": section, "section_title": title})
        dates = {"needed_on": timezone.localdate() + timedelta(weeks=8 - number), "lead_days": 21.0}
        schedule.set_dates(actor=contractor, item_ids=[item.pk], values=dates)
    register.accept_register(actor=representative, seen=timezone.now())
    ids = [item.pk for item in items[:-1]]
    schedule.record_concurrence(actor=representative, item_ids=ids, concurs=True, note="", seen=timezone.now())
    for item, (action, note) in zip(items, _ACTIONS, strict=False):
        facts = {"Care": "Keep it clean and dry.", "Service": "By a qualified person only."}
        pdf = lay_out_pdf("handover/reports/demo_sheet.html", {"project": item.name, "facts": facts}).write_pdf()
        drafts.add_own_files(actor=contractor, item_id=item.pk, uploads=[(f"{item.name}.pdf", io.BytesIO(pdf))])
        enclosures = [Enclosure(version.pk) for version in files_ready_to_transmit(item)]
        transmit(actor=contractor, item_id=item.pk, step=0, enclosures=enclosures, is_certified=True)
        if note:
            _mark_up(representative, current_files(item).get())
        if action:
            review.record_action(
                actor=representative, item_id=item.pk, step=1, file_id=None, name=action, note=note, all_comments=True
            )
    # So that the demo is whole before any worker has run.
    build_copies(representative, no_progress, list(ReviewedCopy.objects.values_list("pk", flat=True)))


def _mark_up(actor: Actor, file: TransmittedFile) -> None:
    """Put a cloud round the sample sheet's Service row, and a callout below it."""
    cloud = {"kind": "cloud", "paths": [[[62, 658], [532, 684]]]}
    callout = {"kind": "callout", "paths": [[[300, 548], [500, 592], [250, 655]]]}
    add_comment(actor=actor, file_id=file.pk, page=1, markup=cloud, text="Name the qualification that is needed.")
    add_comment(actor=actor, file_id=file.pk, page=1, markup=callout, text="How often? Add the service intervals.")
