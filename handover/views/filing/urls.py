from documents.access import UPLOADERS
from handover.views.filing import batches
from portal.web.routes import route

urlpatterns = [
    route("uploads/<int:pk>/", batches.batch_detail, "batch_detail", form=UPLOADERS),
]
