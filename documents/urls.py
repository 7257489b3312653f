"""The vault's pages within a project, and the roles that may use each."""

from documents.access import DOCUMENT_VIEWERS, UPLOADERS
from documents.views import control, documents, uploads, vault, viewer
from portal.tenancy.roles import ADMINS, EDITORS, TEAM
from portal.web.routes import route

urlpatterns = [
    route("documents/", documents.document_list, "document_list", get=DOCUMENT_VIEWERS),
    route("documents/new/", documents.upload, "document_add", form=UPLOADERS),
    *(
        route(f"documents/{verb}/", control.bulk_change_state, f"documents_{verb}", form=EDITORS, state=state)
        for state, verb in documents.ROUTES.items()
    ),
    route("documents/<int:pk>/", documents.document_detail, "document_detail", get=DOCUMENT_VIEWERS),
    route("documents/<int:pk>/edit/", documents.document_edit, "document_edit", form=UPLOADERS),
    route("documents/<int:pk>/upload/", documents.upload, "document_upload", form=UPLOADERS),
    route("versions/<int:pk>/", documents.version_download, "version_download", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/thumbnail/", documents.version_thumbnail, "version_thumbnail", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/view/", viewer.version_view, "version_view", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/source/", viewer.version_source, "version_source", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/pages/<int:number>/", viewer.version_page, "version_page", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/compare/<int:other>/", viewer.version_compare, "version_compare", get=DOCUMENT_VIEWERS),
    route("versions/<int:pk>/move/", control.change_state, "version_move", form=UPLOADERS),
    route("downloads/", control.download_list, "download_list", get=TEAM),
    route("document-control/", control.conventions, "document_conventions", form=ADMINS),
    route("uploads/", uploads.batch_list, "batch_list", get=UPLOADERS),
    route("uploads/new/", uploads.batch_add, "batch_add", get=UPLOADERS),
    route("vault/", vault.vault, "vault", form=ADMINS),
]
