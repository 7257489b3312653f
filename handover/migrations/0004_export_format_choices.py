from django.db import migrations, models

import handover.export_formats


class Migration(migrations.Migration):
    dependencies = [("handover", "0003_plain_labels")]

    operations = [
        migrations.AlterField(
            model_name="export",
            name="format",
            field=models.CharField(choices=handover.export_formats.format_choices, max_length=20),
        ),
    ]
