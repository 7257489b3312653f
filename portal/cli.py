"""The command line entry point."""

import gc
import io
import os
import sys

from django.conf import settings
from django.core.management import execute_from_command_line, load_command_class
from django.db import OperationalError, connection

from portal import VERSION
from portal.conf.environment import InvalidSetting
from portal.files.temporary import _own_temporary_folder
from portal.management.lifeline import _end_with_serve

# These commands use no models, so they skip Django's setup, which takes a second.
_STANDALONE_COMMANDS = ("convert", "check_file")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A character that the terminal cannot show must not crash a command that has already done its work.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if sys.argv[1:] in (["--version"], ["version"]):
            sys.stdout.write(f"{VERSION}\n")
        elif len(sys.argv) > 1 and sys.argv[1] in _STANDALONE_COMMANDS:
            from portal.conf.limits import GC_THRESHOLDS

            gc.set_threshold(*GC_THRESHOLDS)
            settings.configure(USE_I18N=False)
            load_command_class("handover", sys.argv[1]).run_from_argv(sys.argv)
        elif sys.argv[1:2] in (["serve"], ["run_huey"]):
            _end_with_serve()
            with _own_temporary_folder():
                execute_from_command_line(sys.argv)
        else:
            execute_from_command_line(sys.argv)
    except InvalidSetting as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2)
    except OperationalError as error:
        # Django's own commands, such as `migrate`, would give a traceback that names no setting.
        if connection.connection is not None:
            raise
        setting = "DATABASE_URL" if settings.DATABASE_URL else "PORTAL_DATA_DIR"
        sys.stderr.write(f"{setting}: the database cannot be reached ({' '.join(str(error).split())}).\n")
        sys.exit(2)
    # Without this, garbage collection at exit takes a tenth of a large import's time.
    gc.freeze()
