from handover.services.bids.rights import BID_MANAGERS, BID_READERS, BIDDERS
from handover.views.bids import pages
from portal.web.routes import route

urlpatterns = [
    route("bids/", pages.bid_list, "bidissue_list", get=BID_READERS),
    route("bids/new/", pages.bid_add, "bidissue_add", form=BID_MANAGERS),
    route("bids/<int:pk>/", pages.bid_detail, "bidissue_detail", get=BID_READERS),
    route("bids/<int:pk>/zip/", pages.bid_download, "bidissue_download", get=BID_READERS),
    route("bids/<int:pk>/amend/", pages.bid_amend, "bidissue_amend", form=BID_MANAGERS),
    route("bids/<int:pk>/ask/", pages.bid_request_add, "bidissue_ask", form=BIDDERS),
    route("bids/<int:pk>/subjects/", pages.bid_subject_choices, "bidissue_subjects", get=BIDDERS),
    route("bids/files/<int:pk>/", pages.file_download, "bidfile_detail", get=BID_READERS),
    route("bids/files/<int:pk>/view/", pages.file_view, "bidfile_view", get=BID_READERS),
    route("bids/files/<int:pk>/source/", pages.file_source, "bidfile_source", get=BID_READERS),
    route("bids/files/<int:pk>/pages/<int:number>/", pages.file_page, "bidfile_page", get=BID_READERS),
    route("bids/attachments/<int:pk>/", pages.attachment_download, "requestfile_detail", get=BID_MANAGERS | BIDDERS),
]
