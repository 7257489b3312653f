"""Routes for the submittal register, the schedule, requests to suppliers, transmittals and review."""

from handover.services.submittals.rights import (
    ASSIGNEES,
    CONTRACTORS,
    REGISTER_CONTRIBUTORS,
    REPRESENTATIVES,
)
from handover.services.submittals.transitions import STEPS
from handover.views.importing.imports import import_single_file
from handover.views.reviewing import distribution
from handover.views.reviewing.received import RESULT_ROUTES
from handover.views.submittals import bulk, column_mapping, contractor, links, requests, review, settings
from portal.tenancy.roles import ADMINS, EDITORS, TEAM
from portal.web.routes import route

urlpatterns = [
    route("submittal-settings/", settings.submittal_settings, "submittal_lists", form=ADMINS),
    route("submittals/import/", import_single_file, "items_import", form=REGISTER_CONTRIBUTORS, what="register"),
    route("schedule/import/", import_single_file, "items_import_dates", form=STEPS["dates"].roles, what="dates"),
    route("imports/<int:pk>/columns/", column_mapping.map_columns, "import_columns", form=EDITORS),
    route("submittals/generate/", bulk.generate, "items_generate", form=REGISTER_CONTRIBUTORS),
    route("submittals/accept/", bulk.accept, "items_accept", post=REPRESENTATIVES),
    route("submittals/assign/", bulk.assign, "items_assign", form=STEPS["assign"].roles),
    route("schedule/dates/", bulk.set_dates, "items_dates", form=STEPS["dates"].roles),
    route("schedule/concur/", bulk.concur, "items_concur", form=STEPS["concur"].roles),
    route("submittals/<int:pk>/files/", contractor.add_files, "registeritem_files", form=CONTRACTORS),
    route(
        "submittals/<int:pk>/transmit/", contractor.transmit_page, "registeritem_transmit", form=STEPS["transmit"].roles
    ),
    route("submittals/drafts/<int:pk>/take/", contractor.accept_draft, "draft_take", post=CONTRACTORS),
    route(
        "submittals/drafts/<int:pk>/remove/<int:version_id>/", contractor.remove_file, "draft_remove", post=CONTRACTORS
    ),
    route("submittals/drafts/<int:pk>/return/", contractor.return_draft, "draft_return", form=CONTRACTORS),
    route("submittals/assignments/<int:pk>/remind/", contractor.remind, "assignment_remind", post=CONTRACTORS),
    route("submittals/assignments/<int:pk>/cancel/", contractor.cancel, "assignment_cancel", post=CONTRACTORS),
    route("submittals/distribute/", distribution.distribute_selected, "items_distribute", form=CONTRACTORS),
    route(
        "submittals/<int:pk>/distribute/", distribution.choose_recipients, "registeritem_distribute", form=CONTRACTORS
    ),
    route("submittals/<int:pk>/send-result/", distribution.send_at_once, "registeritem_send_result", post=CONTRACTORS),
    route("result-settings/", distribution.distribution_settings, "distribution_settings", form=CONTRACTORS),
    *(route(f"requests/{pattern}", view, f"request_{name}", get=ASSIGNEES) for pattern, view, name in RESULT_ROUTES),
    route("upload-links/", links.link_list, "uploadlink_list", get=CONTRACTORS),
    route("upload-links/<int:pk>/revoke/", links.revoke, "uploadlink_revoke", post=CONTRACTORS),
    route("requests/", requests.request_list, "request_list", get=ASSIGNEES),
    route("requests/<int:pk>/", requests.request_detail, "request_detail", form=ASSIGNEES),
    route("requests/<int:pk>/files/<int:version_id>/", requests.request_file, "request_file", get=ASSIGNEES),
    *(
        route(f"requests/<int:pk>/{how}/", requests.answer_request, f"request_{how}", form=ASSIGNEES, how=how)
        for how in requests.ANSWERS
    ),
    route("submittals/transmittals/<int:pk>/", review.transmittal_page, "transmittal_detail", get=TEAM),
    *(
        route(
            f"submittals/transmittals/<int:pk>/{name}/",
            review.transmittal_page,
            f"transmittal_{name}",
            post=STEPS[name].route_roles,
            posted=name,
        )
        for name in review.FORMS
    ),
    route("submittals/transmittals/<int:pk>/cover/", review.download_cover_sheet, "transmittal_cover", get=TEAM),
    route("submittals/files/<int:pk>/pages/<int:number>/", review.file_page_image, "transmittedfile_page", get=TEAM),
]
