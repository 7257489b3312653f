"""A project's handover requirements and settings."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from handover.exchange.derived.readiness import DEFAULT_REQUIREMENTS
from handover.exchange.tables.values import fold_name
from handover.models import HandoverSettings, Requirement
from portal.errors import Refused
from portal.generic.display import field_label
from portal.tenancy import audit
from portal.tenancy.actors import Actor
from portal.tenancy.roles import ADMINS


def requirements() -> list[Requirement]:
    """All requirements, the project-wide one first. That one is an unsaved default until someone changes it."""
    stored = list(Requirement.objects.all())
    return stored if stored and not stored[0].category else [Requirement(items=list(DEFAULT_REQUIREMENTS)), *stored]


def set_requirement(
    *, actor: Actor, category: str, items: list[str], attributes: list[str], pk: int | None = None
) -> None:
    with actor.writing(ADMINS):
        existing = next((each for each in requirements() if fold_name(each.category) == fold_name(category)), None)
        if existing and existing.pk != pk and category:
            raise ValidationError({"category": gettext("This category already has requirements.")})
        rule = Requirement.objects.get(pk=pk) if pk else existing or Requirement()
        before = rule.in_words if pk or existing else ""
        rule.project, rule.category, rule.items, rule.attributes = actor.project, category, items, attributes
        rule.save()
        audit.log(actor, "changed", rule, [("requires", before, rule.in_words)])


def remove_requirement(*, actor: Actor, pk: int) -> None:
    with actor.writing(ADMINS):
        if not (rule := Requirement.objects.exclude(category="").filter(pk=pk).first()):
            raise Refused(gettext("The whole project's requirements can be changed, but not removed."))
        audit.log(actor, "removed", rule, [("requires", rule.in_words, "")])
        rule.delete()


def configure_handover(*, actor: Actor, **values: str) -> None:
    with actor.writing(ADMINS):
        old_settings = HandoverSettings.current()
        stored, _ = HandoverSettings.objects.update_or_create(project=actor.project, defaults=values)
        changes = [
            (field_label(HandoverSettings, name), getattr(old_settings, name), new) for name, new in values.items()
        ]
        audit.log_changes(actor, "changed", stored, changes)
