"""Routes for markup, attachments, reviewed copies and distribution."""

from django.urls import URLPattern

from handover.services.reviewing.copies import STAMP_EDITORS
from handover.services.submittals.rights import CONTRACTORS
from handover.services.submittals.transitions import STEPS
from handover.views.reviewing import compare, drafts, files, files_in_review, stamp, undoing
from portal.tenancy.roles import TEAM
from portal.web.routes import route

urlpatterns: list[URLPattern] = [
    route("submittals/<int:pk>/void/", undoing.void_page, "registeritem_void", form=STEPS["void"].route_roles),
    route("submittals/<int:pk>/recall/", undoing.recall_page, "registeritem_recall", form=STEPS["recall"].roles),
    route("review-stamp/", stamp.stamp_settings, "stamp_settings", form=STAMP_EDITORS),
    route("submittals/copies/<int:pk>/", files.view_copy, "reviewedcopy_view", form=TEAM),
    route("submittals/copies/<int:pk>/download/", files.download_copy, "reviewedcopy_download", get=TEAM),
    route("submittals/copies/<int:pk>/source/", files.copy_source, "reviewedcopy_source", get=TEAM),
    route("submittals/copies/<int:pk>/pages/<int:number>/", files.copy_page_image, "reviewedcopy_page", get=TEAM),
    route("submittals/attachments/<int:pk>/", files.download_attachment, "attachment_download", get=TEAM),
    route("submittals/files/<int:pk>/marked-up/", files.download_marked_up, "transmittedfile_marked_up", get=TEAM),
    route("submittals/transmittals/<int:pk>/feed/", files_in_review.transmittal_feed, "transmittal_feed", get=TEAM),
    route("submittals/files/<int:pk>/compare/", compare.compare_page, "transmittedfile_compare", get=TEAM),
    route("submittals/draft-files/<int:pk>/markup/", drafts.draft_markup_page, "version_markup", get=CONTRACTORS),
    route("submittals/draft-files/<int:pk>/feed/", drafts.draft_markup_feed, "version_feed", get=CONTRACTORS),
]
