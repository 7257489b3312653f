"""The root URLconf."""

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, URLResolver, include, path
from django.views.generic import RedirectView

from portal.tenancy.roles import ADMINS, EVERYONE, TEAM
from portal.views import operating, projects, tasks, team, tokens
from portal.web.routes import route

admin.autodiscover()

project_patterns: list[URLPattern | URLResolver] = [
    route("settings/", projects.project_settings, "project_settings", form=ADMINS),
    route("log/", projects.project_log, "project_log", get=TEAM),
    route("team/", team.team, "team", get=ADMINS),
    route("team/invite/", team.invite, "invitation_add", form=ADMINS),
    route("team/invitations/<int:pk>/revoke/", team.revoke, "invitation_revoke", post=ADMINS),
    route("team/<int:pk>/", team.edit_member, "membership_edit", form=ADMINS),
    route("team/<int:pk>/remove/", team.remove_member, "membership_remove", form=ADMINS),
    route("tokens/", tokens.token_list, "token_list", form=EVERYONE),
    route("tokens/<int:pk>/revoke/", tokens.revoke, "token_revoke", post=EVERYONE),
    route("tasks/<int:pk>/cancel/", tasks.task_cancel, "task_cancel", post=EVERYONE),
    *(path("", include(urlconf)) for urlconf in settings.PROJECT_URLCONFS),
]

urlpatterns = [
    path("", projects.project_list, name="project_list"),
    path("projects/new/", projects.project_add, name="project_add"),
    path("queue/", tasks.task_queue, name="task_queue"),
    path("operator/", include(settings.OPERATOR_URLCONF)),
    path("operator/people/", operating.people, name="operator_people"),
    path("operator/people/erase/", operating.erase, name="operator_erase"),
    path("operator/people/<int:user_id>/second-factor/", operating.second_factor, name="operator_second_factor"),
    path("operator/log/", operating.log, name="operator_log"),
    path("invitations/<slug:token>/", team.accept, name="invitation_accept"),
    path("accounts/", include("portal.account_urls")),
    path("upload/", include(settings.GUEST_URLCONF)),
    path("api/v1/", include(settings.API_URLCONF)),
    # A browser requests this URL when it displays an image on its own.
    path("favicon.ico", login_not_required(RedirectView.as_view(url="/static/portal/icon.svg")), name="favicon"),
    path("admin/", admin.site.urls),
    path("p/<slug:project>/", include(project_patterns)),
]
handler500 = "portal.views.errors.server_error"
