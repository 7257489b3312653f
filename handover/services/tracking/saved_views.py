"""A person's saved views of the log, and their choice of columns. Nobody else sees them, so they are not logged."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.utils.http import urlencode
from django.utils.translation import gettext

from handover.models import SavedView
from portal.errors import Refused
from portal.tenancy.actors import Actor
from portal.tenancy.roles import TEAM

_MAX_VIEWS = 50
_MAX_NAME_LENGTH = 60
_MAX_QUERY_LENGTH = 4000


def _views_of(actor: Actor) -> QuerySet[SavedView]:
    return SavedView.objects.filter(user=actor.user) if actor.user else SavedView.objects.none()


def _store(actor: Actor, name: str, query: str) -> None:
    SavedView.objects.update_or_create(project=actor.project, user=actor.user, name=name, defaults={"query": query})


def save_view(*, actor: Actor, name: str, query: str) -> None:
    """Keep the log's query string under a name, in place of the person's earlier view of that name."""
    with actor.writing(TEAM):
        if not 0 < len(name := " ".join(name.split())) <= _MAX_NAME_LENGTH:
            raise Refused(gettext("Give the view a name of at most {most} characters.").format(most=_MAX_NAME_LENGTH))
        if len(query) > _MAX_QUERY_LENGTH:
            raise Refused(gettext("These filters are too long to save."))
        if _views_of(actor).exclude(name__in=["", name]).count() >= _MAX_VIEWS:
            raise Refused(gettext("You have {most} saved views. Delete one first.").format(most=_MAX_VIEWS))
        _store(actor, name, query)


def delete_view(*, actor: Actor, view_id: int) -> None:
    with actor.writing(TEAM):
        _views_of(actor).filter(pk=view_id).delete()


def remember_columns(*, actor: Actor, columns: Sequence[str]) -> None:
    """Set the columns that the person sees unless a URL names others. With none, they get the usual ones again."""
    with actor.writing(TEAM):
        if columns:
            _store(actor, "", urlencode({"columns": ",".join(columns)}))
        else:
            _views_of(actor).filter(name="").delete()
