import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        ("portal", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "project",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.project",
                    ),
                ),
                ("title", models.TextField()),
                ("description", models.TextField(blank=True)),
                ("tags", models.TextField(blank=True)),
                ("is_controlled", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["title", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Version",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                (
                    "company",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.company",
                    ),
                ),
                ("filename", models.TextField(verbose_name="file")),
                ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                ("size", models.BigIntegerField(editable=False)),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="versions", to="documents.document"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("wip", "Work in progress"),
                            ("shared", "Shared"),
                            ("published", "Published"),
                            ("archived", "Archived"),
                        ],
                        default="wip",
                        max_length=10,
                    ),
                ),
                ("uploaded_by", models.TextField()),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("number", models.PositiveIntegerField(null=True)),
                ("issued_by", models.TextField(blank=True)),
                ("issued_at", models.DateTimeField(null=True)),
                ("published_at", models.DateTimeField(null=True)),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("document", "number"), name="version_numbers_differ"),
                    models.UniqueConstraint(
                        condition=models.Q(("state", "published")), fields=("document",), name="one_published_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("state", "archived"),
                            models.Q(("number", None), ("state", "wip")),
                            models.Q(
                                models.Q(("state", "wip"), _negated=True), models.Q(("number", None), _negated=True)
                            ),
                            _connector="OR",
                        ),
                        name="only_drafts_lack_a_number",
                    ),
                ],
            },
        ),
    ]
