"""A step on a bundle happens to all of its items or to none, and reports every item that stands in its way."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied, ValidationError

from handover.models import RegisterItem
from portal.errors import Refused, Unavailable


class ItemsRefused(Refused):
    """Nothing was changed, because of these items."""

    def __init__(self, reasons: dict[RegisterItem, str]) -> None:
        super().__init__(" ".join(f"{item}: {reason}" for item, reason in reasons.items()))
        self.reasons = reasons


class _Refusals:
    def __init__(self) -> None:
        self.reasons: dict[RegisterItem, str] = {}

    @contextmanager
    def about(self, item: RegisterItem) -> Iterator[None]:
        """Note why the block refuses the item, and go on."""
        try:
            yield
        except Unavailable:
            raise
        except (Refused, PermissionDenied) as error:
            self.reasons[item] = str(error)
        except ValidationError as error:
            self.reasons[item] = " ".join(error.messages)

    def raise_any(self) -> None:
        if self.reasons:
            raise ItemsRefused(self.reasons)
