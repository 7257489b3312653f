"""The demo's commissioning and operations records, which COBie 2.4 has no sheets for."""

from datetime import date
from typing import Any

from documents.models import Document
from handover import models
from handover.services.records.editing import save_record
from portal.tenancy.actors import Actor

ACCEPTED_ON = date(2026, 10, 1)
_PLANS = {
    "Safety": ("Boiler lock-out", "Close the gas valve and lock it."),
    "Trouble": ("Boiler does not fire", "Check the gas supply, then the ignition."),
    "StartUp": ("Boiler start-up", "Vent the circuit and start the pumps."),
    "ShutDown": ("Boiler shut-down", "Stop the burner, and let the pumps run on."),
    "Emergency": ("Smell of gas", "Close the main valve and leave the building."),
}


def add_operations(actor: Actor) -> None:
    def add(model: type[models.RecordModel], **values: Any) -> models.RecordModel:
        return save_record(actor=actor, model=model, values=values)

    save_record(
        actor=actor, model=models.Facility, pk=models.Facility.objects.get().pk, values={"accepted_on": ACCEPTED_ON}
    )
    boiler, heating = models.ProductType.objects.get(name="Boiler"), models.System.objects.get(name="Heating")
    fitted = models.Installation.objects.get(component__name="Boiler 1")
    sheet = Document.objects.filter(title="Boiler data sheet").first()
    for record in (
        add(models.Manual, name="Boiler care", product_types=[boiler]),
        add(models.Instruction, name="Filling the heating circuit", systems=[heating]),
        add(models.Test, name="Heating pressure test", systems=[heating], description="Held 4 bar for two hours."),
        add(models.Certification, name="Gas safety", installations=[fitted]),
    ):
        add(
            models.DocumentLink, name=f"{record}: document", subject=record, document=sheet, pages="1", stage="As Built"
        )
    reading_room = models.Space.objects.get(name="G02")
    add(models.Installation, name="Carpet tile", spaces=[reading_room], count=472.0, colour="Slate")
    builder = models.Contact.objects.get(email="contractor@example.com")
    terms = {"labour_duration": 3.0, "duration_unit": "month", "runs_from": "acceptance"}
    add(models.Warranty, name="Heating workmanship", systems=[heating], labour_guarantor=builder, **terms)
    suppliers = [models.Contact.objects.get(email="heating@example.com")]
    kit = add(
        models.Spare, name="Service kit", category="SpareSet", product_type=boiler, suppliers=suppliers, quantity=1.0
    )
    add(models.Spare, name="Valve grease", category="Lubricant", product_type=boiler, part_of=kit, part_number="VG-2")
    inhibitor = add(models.Resource, name="Corrosion inhibitor", category="Material")
    course = add(models.Resource, name="Running the heating", category="Training")
    for position, name in enumerate(["The controls", "When something goes wrong"], start=1):
        add(models.Resource, name=name, category="Training", part_of=course, position=float(position))
    step = {
        "product_types": [boiler],
        "task_number": "1",
        "status": "Not Yet Started",
        "duration": 10.0,
        "duration_unit": "minute",
    }
    for category, (name, text) in _PLANS.items():
        add(models.Job, name=name, category=category, description=text, resources=[course], **step)
    monthly = {"frequency": 1.0, "frequency_unit": "month", "resources": [inhibitor]}
    add(models.Job, name="Water check", category="Inspection", description="Read the pressure.", **step, **monthly)
