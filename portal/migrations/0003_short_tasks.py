from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("portal", "0002_cache_table"),
    ]

    operations = [
        migrations.AddField(
            model_name="task",
            name="is_short",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
