import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import documents.models.control
from portal.db.migration_operations import CreateModels


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        ("portal", "0001_initial"),
    ]

    operations = [
        CreateModels(
            [
                migrations.CreateModel(
                    name="Batch",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                                verbose_name="company",
                            ),
                        ),
                        (
                            "user",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date")),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Conventions",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                            "codes",
                            models.JSONField(
                                default=documents.models.control.usual_codes, verbose_name="suitability codes"
                            ),
                        ),
                        (
                            "shared_label",
                            models.CharField(default="P01", max_length=20, verbose_name="first shared revision"),
                        ),
                        (
                            "published_label",
                            models.CharField(default="C01", max_length=20, verbose_name="first published revision"),
                        ),
                        ("pattern", models.TextField(blank=True, verbose_name="naming pattern")),
                        ("fields", models.JSONField(default=dict, verbose_name="the pattern's codes")),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("project",), name="one_set_of_conventions")],
                    },
                ),
                migrations.CreateModel(
                    name="Deposit",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("key", models.CharField(max_length=200, unique=True)),
                        ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                    ],
                ),
                migrations.CreateModel(
                    name="Document",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                        ("title", models.TextField(verbose_name="title")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("tags", models.TextField(blank=True, verbose_name="tags")),
                        ("is_controlled", models.BooleanField(default=False)),
                    ],
                    options={
                        "ordering": ["title", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Inspection",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                        ("content_hash", models.CharField(max_length=64)),
                        ("size", models.BigIntegerField()),
                        (
                            "scan",
                            models.CharField(
                                blank=True, choices=[("clean", "Clean"), ("flagged", "Flagged")], max_length=10
                            ),
                        ),
                        ("scan_note", models.TextField(blank=True)),
                        ("attempts", models.PositiveSmallIntegerField(default=0)),
                        ("read_at", models.DateTimeField(null=True)),
                        ("format", models.CharField(blank=True, max_length=20)),
                        ("page_count", models.PositiveIntegerField(default=0)),
                        ("fault", models.TextField(blank=True)),
                        ("thumbnail", models.BinaryField(null=True)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("project", "content_hash"), name="inspected_once")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Page",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                            "inspection",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="pages",
                                to="documents.inspection",
                            ),
                        ),
                        ("number", models.PositiveIntegerField()),
                        ("text", models.TextField()),
                    ],
                    options={
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="VaultCheck",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("files", models.PositiveIntegerField()),
                        ("faults", models.JSONField(default=list)),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Version",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                                verbose_name="company",
                            ),
                        ),
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "document",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="versions",
                                to="documents.document",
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
                                verbose_name="state",
                            ),
                        ),
                        ("uploaded_by", models.TextField()),
                        ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("number", models.PositiveIntegerField(null=True)),
                        ("issued_by", models.TextField(blank=True)),
                        ("issued_at", models.DateTimeField(null=True)),
                        ("published_at", models.DateTimeField(null=True)),
                        ("revision", models.CharField(blank=True, max_length=30, verbose_name="revision")),
                        ("shared_as", models.CharField(blank=True, max_length=30)),
                        ("suitability", models.CharField(blank=True, max_length=20, verbose_name="suitability")),
                    ],
                    options={
                        "ordering": ["-pk"],
                        "indexes": [models.Index(fields=["project", "sha256"], name="documents_v_project_99df0d_idx")],
                        "constraints": [
                            models.UniqueConstraint(fields=("document", "number"), name="version_numbers_differ"),
                            models.UniqueConstraint(
                                condition=models.Q(("state", "published")),
                                fields=("document",),
                                name="one_published_version",
                            ),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("state", "archived"),
                                    models.Q(("number", None), ("state", "wip")),
                                    models.Q(
                                        models.Q(("state", "wip"), _negated=True),
                                        models.Q(("number", None), _negated=True),
                                    ),
                                    _connector="OR",
                                ),
                                name="only_drafts_lack_a_number",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Download",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                                verbose_name="company",
                            ),
                        ),
                        ("at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="time")),
                        ("who", models.TextField(verbose_name="who")),
                        ("filename", models.TextField(verbose_name="file")),
                        ("content_hash", models.CharField(max_length=64)),
                        (
                            "version",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="downloads",
                                to="documents.version",
                                verbose_name="version",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["-pk"],
                        "indexes": [models.Index(fields=["content_hash", "at"], name="documents_d_content_e4a81b_idx")],
                    },
                ),
                migrations.CreateModel(
                    name="Upload",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                            "batch",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="uploads",
                                to="documents.batch",
                            ),
                        ),
                        ("path", models.TextField()),
                        ("size", models.BigIntegerField()),
                        ("mark", models.CharField(blank=True, max_length=100)),
                        ("unpack", models.BooleanField(default=True)),
                        ("part_size", models.BigIntegerField(default=1)),
                        ("token", models.UUIDField(default=uuid.uuid4, unique=True)),
                        ("store_id", models.TextField(blank=True)),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("open", "Not yet whole"),
                                    ("sent", "Being checked"),
                                    ("stored", "To be filed"),
                                    ("filed", "Filed"),
                                    ("unpacked", "Unpacked"),
                                    ("refused", "Refused"),
                                    ("cancelled", "Cancelled"),
                                ],
                                db_index=True,
                                default="open",
                                max_length=10,
                            ),
                        ),
                        ("fault", models.TextField(blank=True)),
                        (
                            "version",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="documents.version",
                            ),
                        ),
                        ("is_repeat", models.BooleanField(default=False)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("changed_at", models.DateTimeField(default=django.utils.timezone.now)),
                    ],
                    options={
                        "ordering": ["path", "pk"],
                    },
                ),
            ]
        )
    ]
