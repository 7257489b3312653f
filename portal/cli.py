import io
import os
import sys

from django.core.management import execute_from_command_line


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Users' text must not end a finished command on a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    execute_from_command_line(sys.argv)
