"""Records who made each upload link, and revokes those of members who were removed or lost their role earlier."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from portal.db.dumps import all_rows


def end_old_links(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    entries, members = (all_rows(apps.get_model("portal", name)) for name in ("LogEntry", "Membership"))
    links = all_rows(apps.get_model("handover", "UploadLink"))
    makers = entries.filter(action="uploadlink.made", subject_id=OuterRef("pk"))
    links.update(made_by=Subquery(makers.values("user")[:1]))
    last_removal = dict(entries.filter(action="membership.removed").order_by("pk").values_list("subject_id", "at"))
    for member in members.filter(user__is_superuser=False):
        made = links.filter(project=member.project_id, made_by=member.user_id)
        if {"contractor", "supplier"}.intersection(member.roles):
            made = made.filter(created_at__lte=last_removal[member.pk]) if member.pk in last_removal else made.none()
        while ids := list(made.values_list("pk", flat=True)):
            links.filter(pk__in=ids, revoked_at=None).update(revoked_at=timezone.now())
            made = links.filter(parent__in=ids)


class Migration(migrations.Migration):
    dependencies = [("handover", "0005_upload_link_maker"), ("portal", "0002_cache_table")]
    operations = [migrations.RunPython(end_old_links, migrations.RunPython.noop)]
