"""Records who sent each invitation, and ends what members who were removed earlier left behind."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from portal.db.dumps import all_rows


def end_old_access(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    entries, invitations, members, tokens = (
        all_rows(apps.get_model("portal", name)) for name in ("LogEntry", "Invitation", "Membership", "Token")
    )
    now, senders = timezone.now(), entries.filter(action="invitation.sent", subject_id=OuterRef("pk"))
    invitations.update(sent_by=Subquery(senders.values("user")[:1]))
    last_removal = dict(entries.filter(action="membership.removed").order_by("pk").values_list("subject_id", "at"))
    for member in members.filter(user__is_superuser=False):
        sent = invitations.filter(project=member.project_id, sent_by=member.user_id, closed_at=None)
        if removed_at := last_removal.get(member.pk):
            own = tokens.filter(project=member.project_id, user=member.user_id, revoked_at=None)
            own.filter(created_at__lte=removed_at).update(revoked_at=now)
            sent.filter(created_at__lte=removed_at).update(closed_at=now)
        if "admin" not in member.roles:
            sent.update(closed_at=now)


class Migration(migrations.Migration):
    dependencies = [("portal", "0004_invitation_sender")]
    operations = [migrations.RunPython(end_old_access, migrations.RunPython.noop)]
