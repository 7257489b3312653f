from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from handover.exchange.cobie.picklists import JOB_SHEET_OF, PICK_LISTS
from handover.exchange.tables.values import squeeze


def add_standard_lists(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    lists, entries = (apps.get_model("handover", name) for name in ("Classification", "ClassificationEntry"))
    for name, titles in PICK_LISTS.items():
        if titles:
            system = lists.objects.create(name=name, pick_list=name)
            sheets = JOB_SHEET_OF if name == "JobType" else {}
            entries.objects.bulk_create(
                entries(system=system, title=title, key=squeeze(title), job_sheet=sheets.get(title, ""))
                for title in titles
            )


class Migration(migrations.Migration):
    dependencies = [("handover", "0001_initial")]
    operations = [migrations.RunPython(add_standard_lists, migrations.RunPython.noop)]
