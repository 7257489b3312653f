"""What handover requires of a project."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from handover.exchange.readiness import USUAL
from handover.exchange.tables.values import fold
from handover.models import HandoverSettings, Requirement
from portal import audit
from portal.actors import Actor
from portal.errors import Refused
from portal.generic.display import label_of
from portal.roles import ADMINS


def requirements() -> list[Requirement]:
    """The whole project's comes first, unsaved until it is changed."""
    stored = list(Requirement.objects.all())
    return stored if stored and not stored[0].category else [Requirement(items=list(USUAL)), *stored]


def set_requirement(
    *, actor: Actor, category: str, items: list[str], attributes: list[str], pk: int | None = None
) -> None:
    with actor.writing(ADMINS):
        twin = next((each for each in requirements() if fold(each.category) == fold(category)), None)
        if twin and twin.pk != pk and category:
            raise ValidationError({"category": gettext("This category has its requirements already.")})
        rule = Requirement.objects.get(pk=pk) if pk else twin or Requirement()
        before = rule.in_words if pk or twin else ""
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
        was = HandoverSettings.current()
        stored, _ = HandoverSettings.objects.update_or_create(project=actor.project, defaults=values)
        changes = [(label_of(HandoverSettings, name), getattr(was, name), new) for name, new in values.items()]
        audit.log_changes(actor, "changed", stored, changes)
