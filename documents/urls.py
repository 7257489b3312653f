from documents import views
from documents.access import UPLOADERS, VISITORS
from portal.routes import route

urlpatterns = [
    route("documents/", views.document_list, "document_list", get=VISITORS),
    route("documents/new/", views.upload, "document_add", form=UPLOADERS),
    route("documents/<int:pk>/", views.document_detail, "document_detail", get=VISITORS),
    route("documents/<int:pk>/edit/", views.document_edit, "document_edit", form=UPLOADERS),
    route("documents/<int:pk>/upload/", views.upload, "document_upload", form=UPLOADERS),
    route("versions/<int:pk>/", views.version_download, "version_download", get=VISITORS),
    route("versions/<int:pk>/move/", views.version_move, "version_move", post=UPLOADERS),
]
