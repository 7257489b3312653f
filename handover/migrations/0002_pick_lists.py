"""Stores the standard pick lists as release 0.1.0 had them. The table beside this file never changes."""

import csv
from itertools import groupby
from pathlib import Path

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def add_standard_lists(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    lists, entries = (apps.get_model("handover", name) for name in ("Classification", "ClassificationEntry"))
    with Path(__file__).with_suffix(".tsv").open(encoding="utf-8", newline="") as table:
        for name, rows in groupby(csv.DictReader(table, delimiter="\t", restval=""), lambda row: row.pop("pick_list")):
            system = lists.objects.create(name=name, pick_list=name)
            entries.objects.bulk_create(entries(system=system, **row) for row in rows)


class Migration(migrations.Migration):
    dependencies = [("handover", "0001_initial")]
    operations = [migrations.RunPython(add_standard_lists, migrations.RunPython.noop)]
