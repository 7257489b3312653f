"""Where a reviewer goes after finishing with an item."""

from django.db.models import F, Q

from handover.models import RegisterItem
from handover.services.submittals.register import current_items
from handover.services.submittals.work_queues import queues_for
from portal.tenancy.actors import Actor


def _next_item_context(actor: Actor, item: RegisterItem) -> dict[str, object]:
    """The other item that is due soonest among those that wait for the actor's review or action.

    The rest of the item's bundle comes first, in its order.
    """
    queues = [queue for key, queue in queues_for(actor).items() if key in ("action", "review")]
    if not queues:
        return {}
    waiting = current_items().filter(Q(*(queue.items for queue in queues), _connector=Q.OR))
    ids = list(waiting.order_by(F("review_due").asc(nulls_last=True), "pk").values_list("pk", flat=True))
    others = [pk for pk in ids if pk != item.pk]
    if (latest := item.transmittals.last()) and latest.bundle:
        bundled = list(latest.bundle.transmittals.values_list("item", flat=True))
        index = bundled.index(item.pk)
        rank = {pk: number for number, pk in enumerate(bundled[index:] + bundled[:index])}
        others.sort(key=lambda pk: rank.get(pk, len(rank)))
    following = RegisterItem.objects.get(pk=others[0]) if others else None
    return {
        "next_transmittal": following and following.transmittals.last(),
        "others_waiting": len(others),
        "is_finished": item.pk not in ids,
    }
