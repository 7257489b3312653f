"""Marks the review actions whose names promise a comment."""

import re
from typing import Any

from django.db import migrations

_PROMISES_A_COMMENT = re.compile(r"(?i)\b(with comments?|as noted|corrections noted)\b")


def mark_actions(apps: Any, schema_editor: Any) -> None:
    registers = apps.get_model("handover", "Register")._base_manager.using(schema_editor.connection.alias)
    for pk, actions in list(registers.values_list("pk", "actions")):
        marked = [each | {"needs_comment": bool(_PROMISES_A_COMMENT.search(each["name"]))} for each in actions]
        registers.filter(pk=pk).update(actions=marked)


def unmark_actions(apps: Any, schema_editor: Any) -> None:
    registers = apps.get_model("handover", "Register")._base_manager.using(schema_editor.connection.alias)
    for pk, actions in list(registers.values_list("pk", "actions")):
        plain = [{key: value for key, value in each.items() if key != "needs_comment"} for each in actions]
        registers.filter(pk=pk).update(actions=plain)


class Migration(migrations.Migration):
    dependencies = [("handover", "0008_markup")]
    operations = [migrations.RunPython(mark_actions, unmark_actions)]
