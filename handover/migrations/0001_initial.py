import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import handover.models.register
from portal.db.migration_operations import CreateModels


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        ("documents", "0001_initial"),
        ("portal", "0001_initial"),
    ]

    operations = [
        CreateModels(
            [
                migrations.CreateModel(
                    name="BidIssue",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "original",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="amendments",
                                to="handover.bidissue",
                            ),
                        ),
                        ("number", models.PositiveIntegerField(null=True)),
                        ("title", models.TextField()),
                        ("note", models.TextField(blank=True)),
                        ("requests_until", models.DateField(null=True)),
                        ("issued_by", models.TextField()),
                        ("issued_at", models.DateTimeField(null=True)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("subjects", models.JSONField(default=dict)),
                        ("responses", models.JSONField(default=list)),
                    ],
                    options={
                        "ordering": ["pk"],
                        "constraints": [
                            models.UniqueConstraint(fields=("original", "number"), name="amendment_numbers_differ"),
                            models.UniqueConstraint(
                                condition=models.Q(("original", None)),
                                fields=("project", "number"),
                                name="bid_numbers_differ",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="BidFile",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "bid",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="files",
                                to="handover.bidissue",
                            ),
                        ),
                        (
                            "version",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="documents.version",
                            ),
                        ),
                        ("title", models.TextField()),
                        (
                            "change",
                            models.CharField(
                                choices=[("added", "Added"), ("revised", "Revised"), ("withdrawn", "Withdrawn")],
                                default="added",
                                max_length=10,
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["title", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Classification",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("name", models.CharField(max_length=200)),
                        ("edition", models.CharField(blank=True, max_length=100)),
                        (
                            "project",
                            models.ForeignKey(
                                blank=True,
                                help_text="Leave it blank for every project.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.project",
                            ),
                        ),
                        ("pick_list", models.CharField(blank=True, editable=False, max_length=40)),
                    ],
                    options={
                        "verbose_name": "classification or pick list",
                        "verbose_name_plural": "classifications and pick lists",
                        "ordering": ["pick_list", "name", "edition"],
                    },
                ),
                migrations.CreateModel(
                    name="ClassificationChoice",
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
                        ("purpose", models.CharField(max_length=40)),
                        (
                            "system",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.classification",
                            ),
                        ),
                        ("prefix", models.CharField(blank=True, max_length=40)),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("project", "purpose"), name="one_system_a_purpose")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ClassificationEntry",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "system",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="entries",
                                to="handover.classification",
                                verbose_name="list",
                            ),
                        ),
                        ("code", models.TextField(blank=True, help_text="A pick list's entries have none.")),
                        ("title", models.TextField(blank=True)),
                        ("key", models.CharField(editable=False, max_length=300)),
                        (
                            "parent",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="children",
                                to="handover.classificationentry",
                            ),
                        ),
                        (
                            "is_retired",
                            models.BooleanField(
                                default=False,
                                help_text="Records keep it, but it is offered no more.",
                                verbose_name="retired",
                            ),
                        ),
                        (
                            "job_sheet",
                            models.CharField(blank=True, max_length=20, verbose_name="sheet in the 2007 workbook"),
                        ),
                    ],
                    options={
                        "verbose_name": "list entry",
                        "verbose_name_plural": "list entries",
                        "ordering": ["pk"],
                        "constraints": [models.UniqueConstraint(fields=("system", "key"), name="one_entry_a_code")],
                    },
                ),
                migrations.CreateModel(
                    name="Export",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "format",
                            models.CharField(
                                choices=[
                                    ("package", "Draft package"),
                                    ("cobie", "COBie workbook"),
                                    ("cobie2007", "2007 workbook"),
                                    ("cobie2007-current", "2007 workbook of current rows"),
                                    ("ifc2x3", "IFC2X3 FM handover"),
                                    ("ifc4", "IFC4 COBie view"),
                                    ("ifc-setup", "Seed model"),
                                    ("report", "Handover report"),
                                    ("inventory", "Property inventory"),
                                    ("binder", "O&M binder"),
                                    ("register", "Register as a workbook"),
                                    ("specsintact", "Register for SpecsIntact"),
                                    ("register-pdf", "Printable register"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("facility_name", models.TextField(blank=True)),
                        ("options", models.JSONField(default=dict)),
                        ("asked_by", models.TextField()),
                        ("asked_at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("findings", models.JSONField(default=list)),
                        ("versions", models.ManyToManyField(related_name="+", to="documents.version")),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Gap",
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
                            "key",
                            models.CharField(
                                choices=[
                                    ("product_data", "Approved product data"),
                                    ("manual", "Manual"),
                                    ("warranty", "Warranty"),
                                    ("spares", "Spares"),
                                    ("job_plan", "Job plan"),
                                    ("serial", "Serial number"),
                                    ("photo", "Photo"),
                                    ("certificate", "Certificate"),
                                    ("attribute", "Attribute"),
                                    ("file", "Document's file"),
                                    ("submittal", "Submittal"),
                                    ("cobie", "COBie data"),
                                ],
                                max_length=20,
                                verbose_name="required",
                            ),
                        ),
                        ("kind", models.CharField(blank=True, max_length=20)),
                        ("record_id", models.BigIntegerField(null=True)),
                        ("name", models.TextField(verbose_name="of")),
                        ("message", models.TextField(verbose_name="what is missing")),
                        ("product_type_id", models.BigIntegerField(null=True)),
                        ("owed_by", models.TextField(verbose_name="owed by")),
                        ("supplier", models.TextField(verbose_name="owed by")),
                    ],
                    options={
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="HandoverSettings",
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
                        ("contract_number", models.TextField(blank=True, verbose_name="contract number")),
                        ("contact", models.TextField(blank=True, verbose_name="contact")),
                        (
                            "paper",
                            models.CharField(
                                choices=[("A4", "A4"), ("Letter", "Letter")],
                                default="A4",
                                max_length=10,
                                verbose_name="paper",
                            ),
                        ),
                        ("stage", models.CharField(default="construction", max_length=20, verbose_name="COBie stage")),
                    ],
                    options={
                        "constraints": [
                            models.UniqueConstraint(fields=("project",), name="one_set_of_handover_settings")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Import",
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
                        ("uploaded_by", models.TextField(verbose_name="from")),
                        ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date")),
                        ("facility_name", models.TextField(blank=True)),
                        ("dates_only", models.BooleanField(default=False)),
                        ("day_first", models.BooleanField(null=True)),
                        ("layout", models.JSONField(null=True)),
                        ("same_assets", models.JSONField(default=dict)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("preview", models.JSONField(null=True)),
                        ("source", models.CharField(blank=True, max_length=20)),
                        ("applied_at", models.DateTimeField(null=True)),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Contact",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        ("email", models.TextField(verbose_name="e-mail")),
                        ("company", models.TextField(blank=True, verbose_name="company")),
                        ("given_name", models.TextField(blank=True, verbose_name="given name")),
                        ("family_name", models.TextField(blank=True, verbose_name="family name")),
                        ("category", models.TextField(blank=True, verbose_name="role")),
                        ("phone", models.TextField(blank=True, verbose_name="phone")),
                        ("department", models.TextField(blank=True, verbose_name="department")),
                        ("organization_code", models.TextField(blank=True, verbose_name="organisation code")),
                        ("street", models.TextField(blank=True, verbose_name="street")),
                        ("postal_box", models.TextField(blank=True, verbose_name="postal box")),
                        ("town", models.TextField(blank=True, verbose_name="town")),
                        ("state_region", models.TextField(blank=True, verbose_name="state or region")),
                        ("postal_code", models.TextField(blank=True, verbose_name="postal code")),
                        ("country", models.TextField(blank=True, verbose_name="country")),
                        (
                            "membership",
                            models.OneToOneField(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="contact",
                                to="portal.membership",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "contact",
                        "verbose_name_plural": "contacts",
                        "ordering": ["email", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Facility",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("project_name", models.TextField(blank=True, verbose_name="project name")),
                        ("project_description", models.TextField(blank=True, verbose_name="project description")),
                        ("phase", models.TextField(blank=True, verbose_name="phase")),
                        ("accepted_on", models.DateField(blank=True, null=True, verbose_name="accepted on")),
                        ("linear_units", models.TextField(blank=True, verbose_name="linear units")),
                        ("area_units", models.TextField(blank=True, verbose_name="area units")),
                        ("volume_units", models.TextField(blank=True, verbose_name="volume units")),
                        ("currency", models.TextField(blank=True, verbose_name="currency")),
                        ("area_measurement", models.TextField(blank=True, verbose_name="how areas are measured")),
                        ("geo_level", models.FloatField(editable=False, null=True)),
                        ("ext_project_object", models.TextField(blank=True, verbose_name="project's external class")),
                        ("ext_project_identifier", models.TextField(blank=True, verbose_name="project's external id")),
                    ],
                    options={
                        "verbose_name": "facility",
                        "verbose_name_plural": "facilities",
                        "ordering": ["name", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Attribute",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("value", models.TextField(blank=True, verbose_name="value")),
                        ("unit", models.TextField(blank=True, verbose_name="unit")),
                        ("allowed_values", models.TextField(blank=True, verbose_name="allowed values")),
                    ],
                    options={
                        "verbose_name": "attribute",
                        "verbose_name_plural": "attributes",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Coordinate",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        (
                            "subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("x", models.FloatField(blank=True, null=True, verbose_name="x")),
                        ("y", models.FloatField(blank=True, null=True, verbose_name="y")),
                        ("z", models.FloatField(blank=True, null=True, verbose_name="z")),
                        (
                            "clockwise_rotation",
                            models.FloatField(blank=True, null=True, verbose_name="clockwise rotation"),
                        ),
                        (
                            "elevational_rotation",
                            models.FloatField(blank=True, null=True, verbose_name="elevational rotation"),
                        ),
                        ("yaw_rotation", models.FloatField(blank=True, null=True, verbose_name="yaw rotation")),
                    ],
                    options={
                        "verbose_name": "coordinate",
                        "verbose_name_plural": "coordinates",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="DocumentLink",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "document",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="links",
                                to="documents.document",
                                verbose_name="document",
                            ),
                        ),
                        (
                            "subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("pages", models.TextField(blank=True, help_text="If not all of them.", verbose_name="pages")),
                        ("approval_by", models.TextField(blank=True, verbose_name="approval by")),
                        ("stage", models.TextField(blank=True, verbose_name="stage")),
                        ("directory", models.TextField(blank=True, verbose_name="folder in the workbook")),
                        ("file", models.TextField(blank=True, verbose_name="file in the workbook")),
                        ("reference", models.TextField(blank=True, verbose_name="reference")),
                    ],
                    options={
                        "verbose_name": "document link",
                        "verbose_name_plural": "document links",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Floor",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("elevation", models.FloatField(blank=True, null=True, verbose_name="elevation")),
                        ("height", models.FloatField(blank=True, null=True, verbose_name="height")),
                    ],
                    options={
                        "verbose_name": "floor",
                        "verbose_name_plural": "floors",
                        "ordering": ["elevation", "name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Impact",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        (
                            "subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("impact_type", models.TextField(blank=True, verbose_name="impact type")),
                        ("stage", models.TextField(blank=True, verbose_name="stage")),
                        ("value", models.FloatField(blank=True, null=True, verbose_name="value")),
                        ("unit", models.TextField(blank=True, verbose_name="unit")),
                        ("lead_in_time", models.FloatField(blank=True, null=True, verbose_name="lead in time")),
                        ("duration", models.FloatField(blank=True, null=True, verbose_name="duration")),
                        ("lead_out_time", models.FloatField(blank=True, null=True, verbose_name="lead out time")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                    ],
                    options={
                        "verbose_name": "impact",
                        "verbose_name_plural": "impacts",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="ImportFile",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "batch",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="files", to="handover.import"
                            ),
                        ),
                        ("is_archive", models.BooleanField(default=False)),
                    ],
                    options={
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Issue",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("category", models.TextField(blank=True, verbose_name="type")),
                        (
                            "other_subject_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("other_subject_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("risk", models.TextField(blank=True, verbose_name="risk")),
                        ("chance", models.TextField(blank=True, verbose_name="chance")),
                        ("impact", models.TextField(blank=True, verbose_name="impact")),
                        (
                            "owner",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="owner",
                            ),
                        ),
                        ("mitigation", models.TextField(blank=True, verbose_name="mitigation")),
                        ("response", models.TextField(blank=True, verbose_name="response")),
                    ],
                    options={
                        "verbose_name": "issue",
                        "verbose_name_plural": "issues",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="BidRequest",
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
                            "bid",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="requests",
                                to="handover.bidissue",
                            ),
                        ),
                        (
                            "issue",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT, related_name="request", to="handover.issue"
                            ),
                        ),
                        (
                            "company",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.company",
                            ),
                        ),
                        ("asked_by", models.TextField()),
                        ("asked_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("title", models.TextField()),
                        ("question", models.TextField()),
                        (
                            "audience",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("all", "Every bidder, in the next amendment"),
                                    ("asker", "Only the bidder who asked, at once"),
                                ],
                                max_length=10,
                            ),
                        ),
                        ("public_title", models.TextField(blank=True)),
                        ("public_question", models.TextField(blank=True)),
                        ("answer", models.TextField(blank=True)),
                        (
                            "published_in",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.bidissue",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="FollowUp",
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
                            "issue",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="follow_ups",
                                to="handover.issue",
                                verbose_name="issue",
                            ),
                        ),
                        ("description", models.TextField(verbose_name="work")),
                        (
                            "assignee",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.membership",
                                verbose_name="assignee",
                            ),
                        ),
                        ("due_on", models.DateField(null=True, verbose_name="due")),
                        ("done_at", models.DateTimeField(null=True)),
                        ("outcome", models.TextField(blank=True, verbose_name="outcome")),
                    ],
                    options={
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="IssuedRow",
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
                        ("sheet", models.CharField(max_length=20)),
                        ("number", models.PositiveIntegerField()),
                        ("key", models.CharField(max_length=100)),
                        ("digest", models.CharField(blank=True, max_length=64)),
                        ("cells", models.JSONField()),
                    ],
                    options={
                        "ordering": ["number"],
                        "constraints": [
                            models.UniqueConstraint(fields=("project", "sheet", "number"), name="issued_once")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ModelCheck",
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
                        ("uploaded_by", models.TextField(verbose_name="from")),
                        ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date")),
                        ("ids_filename", models.TextField(blank=True, verbose_name="IDS file")),
                        ("ids_sha256", models.CharField(blank=True, max_length=64)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("report", models.JSONField(null=True)),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="ModelSettings",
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
                        ("assets", models.JSONField()),
                        ("excepted", models.JSONField()),
                        ("profile", models.CharField(blank=True, max_length=20)),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("project",), name="one_choice_of_classes")],
                    },
                ),
                migrations.CreateModel(
                    name="Package",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        ("number", models.PositiveIntegerField(null=True)),
                        ("issued_by", models.TextField()),
                        ("issued_at", models.DateTimeField(null=True)),
                        ("reason", models.TextField(blank=True)),
                        ("with_history", models.BooleanField(default=False)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("readiness", models.JSONField(default=dict)),
                        ("changes", models.JSONField(default=list)),
                        ("digests", models.JSONField(default=dict)),
                        ("acknowledged_by", models.TextField(blank=True)),
                        ("acknowledged_at", models.DateTimeField(null=True)),
                        ("acknowledgement", models.TextField(blank=True)),
                        ("versions", models.ManyToManyField(related_name="+", to="documents.version")),
                    ],
                    options={
                        "ordering": ["-pk"],
                        "constraints": [
                            models.UniqueConstraint(fields=("project", "number"), name="package_numbers_differ")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="ProductType",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("asset_type", models.TextField(blank=True, verbose_name="fixed or moveable")),
                        (
                            "manufacturer",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="manufacturer",
                            ),
                        ),
                        ("model_number", models.TextField(blank=True, verbose_name="model number")),
                        ("model_reference", models.TextField(blank=True, verbose_name="model reference")),
                        ("replacement_cost", models.FloatField(blank=True, null=True, verbose_name="replacement cost")),
                        ("expected_life", models.FloatField(blank=True, null=True, verbose_name="expected life")),
                        ("life_unit", models.TextField(blank=True, verbose_name="unit of expected life")),
                        ("nominal_length", models.FloatField(blank=True, null=True, verbose_name="nominal length")),
                        ("nominal_width", models.FloatField(blank=True, null=True, verbose_name="nominal width")),
                        ("nominal_height", models.FloatField(blank=True, null=True, verbose_name="nominal height")),
                        ("shape", models.TextField(blank=True, verbose_name="shape")),
                        ("size", models.TextField(blank=True, verbose_name="size")),
                        ("colour", models.TextField(blank=True, verbose_name="colour")),
                        ("finish", models.TextField(blank=True, verbose_name="finish")),
                        ("grade", models.TextField(blank=True, verbose_name="grade")),
                        ("material", models.TextField(blank=True, verbose_name="material")),
                        ("constituents", models.TextField(blank=True, verbose_name="constituents")),
                        ("features", models.TextField(blank=True, verbose_name="features")),
                        (
                            "accessibility_performance",
                            models.TextField(blank=True, verbose_name="accessibility performance"),
                        ),
                        ("code_performance", models.TextField(blank=True, verbose_name="code performance")),
                        (
                            "sustainability_performance",
                            models.TextField(blank=True, verbose_name="sustainability performance"),
                        ),
                    ],
                    options={
                        "verbose_name": "product type",
                        "verbose_name_plural": "product types",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="QualityCheck",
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
                        ("source_name", models.TextField(blank=True, verbose_name="workbook")),
                        ("source_sha256", models.CharField(blank=True, max_length=64)),
                        ("facility_name", models.TextField(blank=True)),
                        ("stage", models.CharField(max_length=20, verbose_name="stage")),
                        ("asked_by", models.TextField(verbose_name="asked by")),
                        ("asked_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="date")),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                        ("errors", models.PositiveIntegerField(null=True, verbose_name="errors")),
                        ("warnings", models.PositiveIntegerField(null=True, verbose_name="warnings")),
                        ("groups", models.JSONField(default=list)),
                    ],
                    options={
                        "ordering": ["-pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Readiness",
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
                        ("log_position", models.BigIntegerField(default=-1)),
                        ("assessed_at", models.DateTimeField(null=True)),
                        ("done", models.PositiveIntegerField(default=0)),
                        ("total", models.PositiveIntegerField(default=0)),
                        ("gaps", models.PositiveIntegerField(default=0)),
                        ("charts", models.JSONField(default=dict)),
                        (
                            "task",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="portal.task",
                            ),
                        ),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("project",), name="one_assessment")],
                    },
                ),
                migrations.CreateModel(
                    name="Register",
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
                        ("types", models.JSONField(default=handover.models.register.default_types)),
                        ("actions", models.JSONField(default=handover.models.register.default_actions)),
                        ("min_review_days", models.PositiveSmallIntegerField(default=10)),
                        ("holidays", models.JSONField(default=list)),
                        ("accepted_at", models.DateTimeField(null=True)),
                        ("accepted_by", models.TextField(blank=True)),
                    ],
                    options={
                        "constraints": [models.UniqueConstraint(fields=("project",), name="one_register")],
                    },
                ),
                migrations.CreateModel(
                    name="RequestFile",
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
                        ("filename", models.TextField(verbose_name="file")),
                        ("sha256", models.CharField(editable=False, max_length=64, verbose_name="SHA-256")),
                        ("size", models.BigIntegerField(editable=False)),
                        (
                            "request",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="files",
                                to="handover.bidrequest",
                            ),
                        ),
                    ],
                    options={
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Requirement",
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
                        ("category", models.TextField(blank=True)),
                        ("items", models.JSONField(default=list)),
                        ("attributes", models.JSONField(default=list)),
                    ],
                    options={
                        "ordering": ["category"],
                    },
                ),
                migrations.CreateModel(
                    name="Site",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("land_title", models.TextField(blank=True, verbose_name="land title number")),
                        ("street", models.TextField(blank=True, verbose_name="street")),
                        ("postal_box", models.TextField(blank=True, verbose_name="postal box")),
                        ("town", models.TextField(blank=True, verbose_name="town")),
                        ("state_region", models.TextField(blank=True, verbose_name="state or region")),
                        ("postal_code", models.TextField(blank=True, verbose_name="postal code")),
                        ("country", models.TextField(blank=True, verbose_name="country")),
                        ("geo_reference", models.TextField(default="", editable=False, verbose_name="position")),
                    ],
                    options={
                        "verbose_name": "site",
                        "verbose_name_plural": "sites",
                        "ordering": ["name", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="SiteFeature",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("geo_kind", models.TextField(default="", editable=False, verbose_name="kind")),
                        ("geo_body", models.TextField(default="", editable=False, verbose_name="geometry")),
                    ],
                    options={
                        "verbose_name": "site feature",
                        "verbose_name_plural": "site features",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Space",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "floor",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="spaces",
                                to="handover.floor",
                                verbose_name="floor",
                            ),
                        ),
                        ("room_tag", models.TextField(blank=True, verbose_name="room tag")),
                        ("usable_height", models.FloatField(blank=True, null=True, verbose_name="usable height")),
                        ("gross_area", models.FloatField(blank=True, null=True, verbose_name="gross area")),
                        ("net_area", models.FloatField(blank=True, null=True, verbose_name="net area")),
                        ("geo_shape", models.TextField(default="", editable=False, verbose_name="outline")),
                        ("geo_areas", models.TextField(default="", editable=False, verbose_name="areas")),
                    ],
                    options={
                        "verbose_name": "space",
                        "verbose_name_plural": "spaces",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Component",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        (
                            "product_type",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="components",
                                to="handover.producttype",
                                verbose_name="type",
                            ),
                        ),
                        (
                            "floor",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.floor",
                                verbose_name="floor",
                            ),
                        ),
                        ("geo_shape", models.TextField(default="", editable=False, verbose_name="position")),
                        ("geo_placed_by", models.TextField(default="", editable=False, verbose_name="placed by")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("bar_code", models.TextField(blank=True, verbose_name="bar code")),
                        ("asset_identifier", models.TextField(blank=True, verbose_name="asset identifier")),
                        ("tags", models.TextField(blank=True, verbose_name="tags")),
                        (
                            "spaces",
                            models.ManyToManyField(
                                blank=True, related_name="components", to="handover.space", verbose_name="spaces"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "asset",
                        "verbose_name_plural": "assets",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Assembly",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("assembly_type", models.TextField(blank=True, verbose_name="assembly type")),
                        (
                            "parent_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("parent_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "child_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types in it"
                            ),
                        ),
                        (
                            "child_components",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.component", verbose_name="assets in it"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "assembly",
                        "verbose_name_plural": "assemblies",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Connection",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("connection_type", models.TextField(blank=True, verbose_name="connection type")),
                        (
                            "first_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("first_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("first_port", models.TextField(blank=True, verbose_name="first port")),
                        (
                            "second_type",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="contenttypes.contenttype",
                            ),
                        ),
                        ("second_id", models.BigIntegerField(db_index=True, editable=False, null=True)),
                        ("second_port", models.TextField(blank=True, verbose_name="second port")),
                        (
                            "realizing_element",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.component",
                                verbose_name="made by",
                            ),
                        ),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                    ],
                    options={
                        "verbose_name": "connection",
                        "verbose_name_plural": "connections",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Installation",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        (
                            "component",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="installations",
                                to="handover.component",
                                verbose_name="asset",
                            ),
                        ),
                        (
                            "name",
                            models.TextField(
                                blank=True,
                                help_text="Only for what is no named asset, such as a finish.",
                                verbose_name="item",
                            ),
                        ),
                        (
                            "product_type",
                            models.ForeignKey(
                                blank=True,
                                help_text="Only for what is no named asset, such as a finish.",
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.producttype",
                                verbose_name="type",
                            ),
                        ),
                        ("count", models.FloatField(blank=True, null=True, verbose_name="count")),
                        ("colour", models.TextField(blank=True, verbose_name="colour")),
                        ("manufacturer", models.TextField(blank=True, verbose_name="manufacturer")),
                        ("model_number", models.TextField(blank=True, verbose_name="model number")),
                        ("serial_number", models.TextField(blank=True, verbose_name="serial number")),
                        ("tag_number", models.TextField(blank=True, verbose_name="tag number")),
                        ("installed_on", models.DateField(blank=True, null=True, verbose_name="installed on")),
                        (
                            "warranty_starts_on",
                            models.DateField(blank=True, null=True, verbose_name="warranty starts on"),
                        ),
                        ("has_deviation", models.BooleanField(default=False, verbose_name="deviation")),
                        ("needs_certificate", models.BooleanField(default=False, verbose_name="certificate needed")),
                        ("description", models.TextField(blank=True, verbose_name="note")),
                        (
                            "spaces",
                            models.ManyToManyField(
                                blank=True,
                                help_text="Only for what is no named asset, such as a finish.",
                                related_name="installations",
                                to="handover.space",
                                verbose_name="rooms",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "installation",
                        "verbose_name_plural": "installations",
                        "ordering": ["pk"],
                        "constraints": [
                            models.UniqueConstraint(
                                condition=models.Q(("withdrawn_at", None)), fields=("component",), name="installed_once"
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="System",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("member_rows", models.JSONField(default=list, editable=False)),
                        (
                            "components",
                            models.ManyToManyField(
                                blank=True, related_name="systems", to="handover.component", verbose_name="assets"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "system",
                        "verbose_name_plural": "systems",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="RegisterItem",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        ("name", models.TextField(verbose_name="title")),
                        ("number", models.TextField(blank=True, verbose_name="number")),
                        ("section", models.TextField(blank=True, verbose_name="section")),
                        ("section_title", models.TextField(blank=True, verbose_name="section title")),
                        ("paragraph", models.TextField(blank=True, verbose_name="paragraph")),
                        ("category", models.TextField(blank=True, verbose_name="type")),
                        ("approval_by", models.TextField(blank=True, verbose_name="approval by")),
                        ("reviewer_code", models.TextField(blank=True, verbose_name="reviewer code")),
                        ("source_reference", models.TextField(blank=True, verbose_name="source reference")),
                        (
                            "product_type",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="register_items",
                                to="handover.producttype",
                                verbose_name="product type",
                            ),
                        ),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("remarks", models.TextField(blank=True, verbose_name="remarks")),
                        (
                            "ext_identifier",
                            models.TextField(
                                default=handover.models.register.new_id, editable=False, verbose_name="portal ID"
                            ),
                        ),
                        (
                            "status",
                            models.CharField(
                                choices=[
                                    ("open", "Not yet transmitted"),
                                    ("review", "In review"),
                                    ("resubmit", "To be resubmitted"),
                                    ("closed", "Closed"),
                                ],
                                default="open",
                                editable=False,
                                max_length=10,
                                verbose_name="status",
                            ),
                        ),
                        ("step", models.PositiveIntegerField(default=0, editable=False)),
                        ("stepped_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("was_reopened", models.BooleanField(default=False, editable=False)),
                        ("review_due", models.DateField(editable=False, null=True)),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "spaces",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.space", verbose_name="spaces"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "submittal",
                        "verbose_name_plural": "submittals",
                        "ordering": ["section", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Assignment",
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
                            "item",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="assignments",
                                to="handover.registeritem",
                            ),
                        ),
                        ("email", models.EmailField(max_length=254)),
                        (
                            "user",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        ("request", models.TextField(blank=True)),
                        (
                            "assigned_by",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        ("assigned_at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("open", "Open"),
                                    ("absent", "Away"),
                                    ("passed", "Passed on"),
                                    ("declined", "Declined"),
                                    ("completed", "Completed"),
                                    ("cancelled", "Cancelled"),
                                ],
                                default="open",
                                max_length=10,
                            ),
                        ),
                        ("answer", models.TextField(blank=True)),
                        ("away_until", models.DateField(null=True)),
                    ],
                    options={
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Certification",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "certification",
                        "verbose_name_plural": "certifications",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Draft",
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
                            "item",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="drafts",
                                to="handover.registeritem",
                            ),
                        ),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("open", "In preparation"),
                                    ("sent", "Sent in"),
                                    ("returned", "Returned"),
                                    ("taken", "Taken"),
                                    ("transmitted", "Transmitted"),
                                ],
                                default="open",
                                max_length=12,
                            ),
                        ),
                        ("product", models.JSONField(default=dict)),
                        ("note", models.TextField(blank=True)),
                        ("return_note", models.TextField(blank=True)),
                        ("versions", models.ManyToManyField(related_name="+", to="documents.version")),
                    ],
                    options={
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Instruction",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "instruction",
                        "verbose_name_plural": "instructions",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Manual",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "manual",
                        "verbose_name_plural": "manuals",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="PastTransmittal",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        ("name", models.TextField(verbose_name="name")),
                        (
                            "item",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.registeritem",
                                verbose_name="submittal",
                            ),
                        ),
                        ("number", models.TextField(blank=True, verbose_name="number")),
                        ("revision", models.TextField(blank=True, verbose_name="revision")),
                        ("deviation", models.TextField(blank=True, verbose_name="deviation")),
                        ("file", models.TextField(blank=True, verbose_name="file")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                    ],
                    options={
                        "verbose_name": "imported transmittal",
                        "verbose_name_plural": "imported transmittals",
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="PastAction",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        ("name", models.TextField(verbose_name="action")),
                        (
                            "item",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.registeritem",
                                verbose_name="submittal",
                            ),
                        ),
                        (
                            "transmittal",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.pasttransmittal",
                                verbose_name="transmittal",
                            ),
                        ),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                    ],
                    options={
                        "verbose_name": "imported action",
                        "verbose_name_plural": "imported actions",
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Resource",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "part_of",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.resource",
                                verbose_name="in the programme",
                            ),
                        ),
                        ("position", models.FloatField(blank=True, null=True, verbose_name="order in it")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "resource",
                        "verbose_name_plural": "resources",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Job",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("task_number", models.TextField(blank=True, verbose_name="step")),
                        ("priors", models.TextField(blank=True, verbose_name="steps before it")),
                        ("status", models.TextField(blank=True, verbose_name="status")),
                        ("duration", models.FloatField(blank=True, null=True, verbose_name="duration")),
                        ("duration_unit", models.TextField(blank=True, verbose_name="duration unit")),
                        ("start", models.TextField(blank=True, verbose_name="start")),
                        ("start_unit", models.TextField(blank=True, verbose_name="start unit")),
                        ("frequency", models.FloatField(blank=True, null=True, verbose_name="frequency")),
                        ("frequency_unit", models.TextField(blank=True, verbose_name="frequency unit")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="jobs", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                        (
                            "resources",
                            models.ManyToManyField(
                                blank=True, related_name="jobs", to="handover.resource", verbose_name="resources"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "job step",
                        "verbose_name_plural": "job steps",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Schedule",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "item",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="schedules",
                                to="handover.registeritem",
                                verbose_name="submittal",
                            ),
                        ),
                        ("activity", models.TextField(blank=True, verbose_name="activity")),
                        ("submit_by", models.DateField(blank=True, null=True, verbose_name="submit by")),
                        ("approve_by", models.DateField(blank=True, null=True, verbose_name="approve by")),
                        ("needed_on", models.DateField(blank=True, null=True, verbose_name="needed on site")),
                        ("lead_days", models.FloatField(blank=True, null=True, verbose_name="lead time (days)")),
                        (
                            "review_days",
                            models.FloatField(blank=True, null=True, verbose_name="review time (working days)"),
                        ),
                        ("concurs", models.BooleanField(editable=False, null=True)),
                        ("decision_note", models.TextField(blank=True, editable=False)),
                        ("decided_at", models.DateTimeField(editable=False, null=True)),
                    ],
                    options={
                        "verbose_name": "schedule",
                        "verbose_name_plural": "schedules",
                        "ordering": ["pk"],
                        "constraints": [
                            models.UniqueConstraint(
                                condition=models.Q(("withdrawn_at", None)), fields=("item",), name="scheduled_once"
                            )
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Spare",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "product_type",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="spares",
                                to="handover.producttype",
                                verbose_name="type",
                            ),
                        ),
                        ("part_number", models.TextField(blank=True, verbose_name="part number")),
                        ("set_number", models.TextField(blank=True, verbose_name="set number")),
                        (
                            "part_of",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.spare",
                                verbose_name="in the set",
                            ),
                        ),
                        ("quantity", models.FloatField(blank=True, null=True, verbose_name="quantity to keep")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "suppliers",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.contact", verbose_name="suppliers"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="further types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "spare",
                        "verbose_name_plural": "spares",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Test",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "test",
                        "verbose_name_plural": "tests",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Transmittal",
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
                            "item",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="transmittals",
                                to="handover.registeritem",
                            ),
                        ),
                        ("series", models.TextField()),
                        ("sequence", models.PositiveIntegerField()),
                        ("revision", models.PositiveIntegerField()),
                        ("sent_by", models.TextField()),
                        (
                            "author",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                            ),
                        ),
                        ("sent_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("has_deviation", models.BooleanField(default=False)),
                        ("note", models.TextField(blank=True)),
                        ("sample", models.TextField(blank=True, verbose_name="physical sample")),
                        ("product", models.JSONField(default=dict)),
                    ],
                    options={
                        "ordering": ["pk"],
                        "constraints": [
                            models.UniqueConstraint(fields=("item", "revision"), name="revisions_differ"),
                            models.CheckConstraint(
                                condition=models.Q(
                                    ("has_deviation", False), models.Q(("note", ""), _negated=True), _connector="OR"
                                ),
                                name="a_deviation_has_a_note",
                            ),
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Review",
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
                            "transmittal",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="reviews",
                                to="handover.transmittal",
                            ),
                        ),
                        (
                            "reviewer",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        ("is_open", models.BooleanField(default=True)),
                        ("is_done", models.BooleanField(default=False)),
                    ],
                    options={
                        "ordering": ["pk"],
                        "constraints": [
                            models.UniqueConstraint(fields=("transmittal", "reviewer"), name="one_review_each")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="TransmittedFile",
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
                            "transmittal",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="files",
                                to="handover.transmittal",
                            ),
                        ),
                        ("position", models.PositiveIntegerField()),
                        (
                            "version",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="documents.version"
                            ),
                        ),
                        (
                            "replaces",
                            models.OneToOneField(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="replacement",
                                to="handover.transmittedfile",
                            ),
                        ),
                        (
                            "dropped_in",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="dropped",
                                to="handover.transmittal",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["transmittal", "position"],
                    },
                ),
                migrations.CreateModel(
                    name="Action",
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
                        ("name", models.TextField(verbose_name="action")),
                        ("code", models.TextField(blank=True)),
                        ("may_proceed", models.BooleanField()),
                        ("must_resubmit", models.BooleanField()),
                        ("has_deviation", models.BooleanField(default=False)),
                        ("note", models.TextField(blank=True)),
                        ("by", models.TextField()),
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "transmittal",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="actions",
                                to="handover.transmittal",
                            ),
                        ),
                        (
                            "file",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="actions",
                                to="handover.transmittedfile",
                            ),
                        ),
                        (
                            "author",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                            ),
                        ),
                        (
                            "whole",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.action",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="Comment",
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
                            "file",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="comments",
                                to="handover.transmittedfile",
                            ),
                        ),
                        ("page", models.PositiveIntegerField()),
                        ("text", models.TextField()),
                        ("by", models.TextField()),
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "action",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="comments",
                                to="handover.action",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["file", "page", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Recommendation",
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
                        ("name", models.TextField(verbose_name="action")),
                        ("code", models.TextField(blank=True)),
                        ("may_proceed", models.BooleanField()),
                        ("must_resubmit", models.BooleanField()),
                        ("has_deviation", models.BooleanField(default=False)),
                        ("note", models.TextField(blank=True)),
                        ("by", models.TextField()),
                        ("at", models.DateTimeField(default=django.utils.timezone.now)),
                        (
                            "review",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="recommendations",
                                to="handover.review",
                            ),
                        ),
                        (
                            "file",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.transmittedfile",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["pk"],
                        "abstract": False,
                    },
                ),
                migrations.CreateModel(
                    name="UploadLink",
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
                        ("email", models.EmailField(max_length=254)),
                        ("token_hash", models.CharField(max_length=64, unique=True)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("expires_at", models.DateTimeField()),
                        ("revoked_at", models.DateTimeField(null=True)),
                        (
                            "parent",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="children",
                                to="handover.uploadlink",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["company__name", "email", "pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Warranty",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(blank=True, verbose_name="name")),
                        (
                            "product_type",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="warranties",
                                to="handover.producttype",
                                verbose_name="type",
                            ),
                        ),
                        (
                            "parts_guarantor",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="parts guarantor",
                            ),
                        ),
                        ("parts_duration", models.FloatField(blank=True, null=True, verbose_name="parts duration")),
                        (
                            "labour_guarantor",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="labour guarantor",
                            ),
                        ),
                        ("labour_duration", models.FloatField(blank=True, null=True, verbose_name="labour duration")),
                        ("duration_unit", models.TextField(blank=True, verbose_name="duration unit")),
                        (
                            "runs_from",
                            models.TextField(
                                blank=True,
                                choices=[
                                    (None, "Each asset's own date"),
                                    ("installation", "Installation"),
                                    ("acceptance", "Acceptance of the facility"),
                                ],
                                verbose_name="runs from",
                            ),
                        ),
                        ("starts_on", models.DateField(blank=True, null=True, verbose_name="or starts on")),
                        ("ends_on", models.DateField(blank=True, null=True, verbose_name="or ends on")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        (
                            "register_items",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.registeritem", verbose_name="submittals"
                            ),
                        ),
                        (
                            "installations",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.installation", verbose_name="installations"
                            ),
                        ),
                        (
                            "systems",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.system", verbose_name="systems"
                            ),
                        ),
                        (
                            "guarantors",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.contact", verbose_name="further guarantors"
                            ),
                        ),
                        (
                            "product_types",
                            models.ManyToManyField(
                                blank=True, related_name="+", to="handover.producttype", verbose_name="further types"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "warranty",
                        "verbose_name_plural": "warranties",
                        "ordering": ["pk"],
                    },
                ),
                migrations.CreateModel(
                    name="Zone",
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
                            "created_by",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.contact",
                                verbose_name="created by",
                            ),
                        ),
                        ("created_on", models.DateTimeField(editable=False, null=True, verbose_name="created on")),
                        ("ext_system", models.TextField(blank=True, verbose_name="authoring software")),
                        ("ext_object", models.TextField(blank=True, verbose_name="external class")),
                        ("ext_identifier", models.TextField(blank=True, verbose_name="external id")),
                        ("raw", models.JSONField(default=dict, editable=False)),
                        ("extra", models.JSONField(default=list, editable=False)),
                        ("sources", models.JSONField(default=list, editable=False)),
                        (
                            "imported_in",
                            models.ForeignKey(
                                editable=False,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.import",
                            ),
                        ),
                        ("source_row", models.PositiveIntegerField(editable=False, null=True)),
                        ("modified_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("withdrawn_at", models.DateTimeField(editable=False, null=True)),
                        (
                            "facility",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="handover.facility",
                                verbose_name="facility",
                            ),
                        ),
                        ("name", models.TextField(verbose_name="name")),
                        ("category", models.TextField(blank=True, verbose_name="category")),
                        ("description", models.TextField(blank=True, verbose_name="description")),
                        ("member_rows", models.JSONField(default=list, editable=False)),
                        (
                            "spaces",
                            models.ManyToManyField(
                                blank=True, related_name="zones", to="handover.space", verbose_name="spaces"
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "zone",
                        "verbose_name_plural": "zones",
                        "ordering": ["name", "pk"],
                        "abstract": False,
                    },
                ),
            ]
        )
    ]
