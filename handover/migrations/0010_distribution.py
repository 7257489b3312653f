"""Adds distribution, and finds the drafts from which earlier transmittals took their files."""

import django.db.models.deletion
import django.utils.timezone
from django.apps.registry import Apps
from django.conf import settings
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from portal.db.dumps import all_rows


def find_suppliers(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """A transmitted file came from an accepted draft of its item, whose company uploaded the same content."""
    drafts, files = (all_rows(apps.get_model("handover", name)) for name in ("Draft", "TransmittedFile"))
    uploads = all_rows(apps.get_model("documents", "Version")).filter(
        number=None, state="archived", document__is_controlled=True
    )
    supplied = set(uploads.values_list("project", "company", "sha256"))
    by_item: dict[int, dict[int | None, int]] = {}
    for pk, item, company in drafts.filter(state__in=["taken", "transmitted"]).values_list("pk", "item", "company"):
        by_item.setdefault(item, {})[company] = pk
    link = drafts.model.sent_files.through
    rows = [
        link(draft_id=draft, transmittedfile_id=pk)
        for pk, project, item, sha256 in files.values_list("pk", "project", "transmittal__item", "version__sha256")
        for company, draft in by_item.get(item, {}).items()
        if (project, company, sha256) in supplied
    ]
    link.objects.bulk_create(rows, 500)


class Migration(migrations.Migration):
    dependencies = [
        ("handover", "0009_needs_comment"),
        ("portal", "0006_operating"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="assignment",
            name="due_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="draft",
            name="sent_files",
            field=models.ManyToManyField(related_name="+", to="handover.transmittedfile"),
        ),
        migrations.AddField(
            model_name="draft",
            name="sent_product",
            field=models.JSONField(default=dict),
        ),
        migrations.CreateModel(
            name="Distribution",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("contractor", "the contractor's side"),
                            ("owner", "the owner's side"),
                            ("design", "the designers"),
                            ("admin", "the project admins"),
                        ],
                        editable=False,
                        max_length=20,
                    ),
                ),
                ("includes_whole", models.BooleanField(default=False)),
                ("includes_cover", models.BooleanField(default=False)),
                ("emails", models.JSONField(default=list)),
                ("note", models.TextField(blank=True)),
                ("due_on", models.DateField(null=True)),
                ("product", models.JSONField(default=dict)),
                ("by", models.TextField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("is_automatic", models.BooleanField(default=False)),
                ("actions", models.ManyToManyField(related_name="+", to="handover.action")),
                (
                    "company",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.company",
                        verbose_name="company",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="distributions",
                        to="handover.registeritem",
                    ),
                ),
                (
                    "latest_action",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="handover.action"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.project",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="SupplierCopy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("filename", models.TextField(verbose_name="file")),
                ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                ("size", models.BigIntegerField(editable=False)),
                (
                    "copy",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="handover.reviewedcopy"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.project",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "supplier copies",
            },
        ),
        migrations.CreateModel(
            name="DistributionSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "side",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("contractor", "the contractor's side"),
                            ("owner", "the owner's side"),
                            ("design", "the designers"),
                            ("admin", "the project admins"),
                        ],
                        editable=False,
                        max_length=20,
                    ),
                ),
                ("resubmittal_days", models.PositiveSmallIntegerField(default=10)),
                (
                    "company",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.company",
                        verbose_name="company",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.project",
                    ),
                ),
                (
                    "set_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "distribution settings",
                "constraints": [models.UniqueConstraint(fields=("project",), name="one_distribution_setting")],
            },
        ),
        migrations.RunPython(find_suppliers, migrations.RunPython.noop),
    ]
