import django.db.models.deletion
from django.db import migrations, models

from portal.db.migration_operations import ChangeLabels


class Migration(migrations.Migration):
    dependencies = [
        ("handover", "0002_pick_lists"),
        ("portal", "0002_cache_table"),
    ]

    operations = [
        ChangeLabels(
            [
                migrations.AlterField(
                    model_name="assembly",
                    name="child_components",
                    field=models.ManyToManyField(
                        blank=True, related_name="+", to="handover.component", verbose_name="member assets"
                    ),
                ),
                migrations.AlterField(
                    model_name="assembly",
                    name="child_types",
                    field=models.ManyToManyField(
                        blank=True, related_name="+", to="handover.producttype", verbose_name="member types"
                    ),
                ),
                migrations.AlterField(
                    model_name="bidrequest",
                    name="audience",
                    field=models.CharField(
                        blank=True,
                        choices=[
                            ("all", "Every bidder, in the next amendment"),
                            ("asker", "Only the bidder who asked, immediately"),
                        ],
                        max_length=10,
                    ),
                ),
                migrations.AlterField(
                    model_name="classification",
                    name="project",
                    field=models.ForeignKey(
                        blank=True,
                        help_text="Leave blank to make it available to every project.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="portal.project",
                    ),
                ),
                migrations.AlterField(
                    model_name="classificationentry",
                    name="code",
                    field=models.TextField(blank=True, help_text="Leave blank for an entry in a pick list."),
                ),
                migrations.AlterField(
                    model_name="classificationentry",
                    name="is_retired",
                    field=models.BooleanField(
                        default=False,
                        help_text="A retired entry is no longer offered. Records that already use it keep it.",
                        verbose_name="retired",
                    ),
                ),
                migrations.AlterField(
                    model_name="connection",
                    name="realizing_element",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="handover.component",
                        verbose_name="connecting asset",
                    ),
                ),
                migrations.AlterField(
                    model_name="documentlink",
                    name="pages",
                    field=models.TextField(
                        blank=True, help_text="Leave blank if the whole document applies.", verbose_name="pages"
                    ),
                ),
                migrations.AlterField(
                    model_name="draft",
                    name="state",
                    field=models.CharField(
                        choices=[
                            ("open", "In preparation"),
                            ("sent", "Sent in"),
                            ("returned", "Returned"),
                            ("taken", "Accepted"),
                            ("transmitted", "Transmitted"),
                        ],
                        default="open",
                        max_length=12,
                    ),
                ),
                migrations.AlterField(
                    model_name="gap",
                    name="key",
                    field=models.CharField(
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
                        verbose_name="requirement",
                    ),
                ),
                migrations.AlterField(
                    model_name="gap",
                    name="name",
                    field=models.TextField(verbose_name="applies to"),
                ),
                migrations.AlterField(
                    model_name="import",
                    name="uploaded_by",
                    field=models.TextField(verbose_name="uploaded by"),
                ),
                migrations.AlterField(
                    model_name="installation",
                    name="name",
                    field=models.TextField(
                        blank=True,
                        help_text="Only for an item that is not an asset, such as a finish.",
                        verbose_name="item",
                    ),
                ),
                migrations.AlterField(
                    model_name="installation",
                    name="product_type",
                    field=models.ForeignKey(
                        blank=True,
                        help_text="Only for an item that is not an asset, such as a finish.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="handover.producttype",
                        verbose_name="type",
                    ),
                ),
                migrations.AlterField(
                    model_name="installation",
                    name="spaces",
                    field=models.ManyToManyField(
                        blank=True,
                        help_text="Only for an item that is not an asset, such as a finish.",
                        related_name="installations",
                        to="handover.space",
                        verbose_name="rooms",
                    ),
                ),
                migrations.AlterField(
                    model_name="job",
                    name="priors",
                    field=models.TextField(blank=True, verbose_name="prior steps"),
                ),
                migrations.AlterField(
                    model_name="modelcheck",
                    name="uploaded_by",
                    field=models.TextField(verbose_name="uploaded by"),
                ),
                migrations.AlterField(
                    model_name="qualitycheck",
                    name="asked_by",
                    field=models.TextField(verbose_name="requested by"),
                ),
                migrations.AlterField(
                    model_name="resource",
                    name="part_of",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="handover.resource",
                        verbose_name="part of programme",
                    ),
                ),
                migrations.AlterField(
                    model_name="resource",
                    name="position",
                    field=models.FloatField(blank=True, null=True, verbose_name="order in programme"),
                ),
                migrations.AlterField(
                    model_name="spare",
                    name="part_of",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="handover.spare",
                        verbose_name="part of set",
                    ),
                ),
                migrations.AlterField(
                    model_name="spare",
                    name="product_types",
                    field=models.ManyToManyField(
                        blank=True, related_name="+", to="handover.producttype", verbose_name="additional types"
                    ),
                ),
                migrations.AlterField(
                    model_name="warranty",
                    name="ends_on",
                    field=models.DateField(blank=True, null=True, verbose_name="fixed end date"),
                ),
                migrations.AlterField(
                    model_name="warranty",
                    name="guarantors",
                    field=models.ManyToManyField(
                        blank=True, related_name="+", to="handover.contact", verbose_name="additional guarantors"
                    ),
                ),
                migrations.AlterField(
                    model_name="warranty",
                    name="product_types",
                    field=models.ManyToManyField(
                        blank=True, related_name="+", to="handover.producttype", verbose_name="additional types"
                    ),
                ),
                migrations.AlterField(
                    model_name="warranty",
                    name="runs_from",
                    field=models.TextField(
                        blank=True,
                        choices=[
                            (None, "Each asset's warranty start or installation date"),
                            ("installation", "Installation"),
                            ("acceptance", "Acceptance of the facility"),
                        ],
                        verbose_name="runs from",
                    ),
                ),
                migrations.AlterField(
                    model_name="warranty",
                    name="starts_on",
                    field=models.DateField(blank=True, null=True, verbose_name="fixed start date"),
                ),
            ]
        )
    ]
