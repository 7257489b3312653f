from django.db import migrations, models

from portal.db.migration_operations import ChangeLabels


class Migration(migrations.Migration):
    dependencies = [
        ("documents", "0001_initial"),
    ]

    operations = [
        ChangeLabels(
            [
                migrations.AlterField(
                    model_name="conventions",
                    name="fields",
                    field=models.JSONField(default=dict, verbose_name="naming pattern codes"),
                ),
                migrations.AlterField(
                    model_name="upload",
                    name="state",
                    field=models.CharField(
                        choices=[
                            ("open", "Incomplete"),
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
            ]
        )
    ]
