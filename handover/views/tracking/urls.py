"""Routes for this subject's pages."""

from django.urls import URLPattern

from handover.services.submittals.rights import REGISTER_CONTRIBUTORS, REPRESENTATIVES
from handover.views.tracking import changes, splitting
from portal.tenancy.roles import TEAM
from portal.web.routes import route

urlpatterns: list[URLPattern] = [
    route("submittals/<int:pk>/split/", splitting.split, "registeritem_split", form=REGISTER_CONTRIBUTORS),
    route("submittals/changes/", changes.change_list, "items_changes", get=TEAM),
    route("submittals/changes/accept/", changes.accept, "items_accept_changes", post=REPRESENTATIVES),
]
