import gc
import io
import os
import sys

from django.conf import settings
from django.core.management import execute_from_command_line, load_command_class
from django.db import OperationalError, connection

from portal import VERSION
from portal.environment import WrongSetting

# These need no model, and setting Django up would take a second.
_STANDING_ALONE = ("convert", "check_file")


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Users' text must not end a finished command on a terminal that cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if sys.argv[1:] in (["--version"], ["version"]):
            sys.stdout.write(f"{VERSION}\n")
        elif len(sys.argv) > 1 and sys.argv[1] in _STANDING_ALONE:
            from portal.limits import GC_THRESHOLDS

            gc.set_threshold(*GC_THRESHOLDS)
            settings.configure(USE_I18N=False)
            load_command_class("handover", sys.argv[1]).run_from_argv(sys.argv)
        else:
            execute_from_command_line(sys.argv)
    except WrongSetting as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2)
    except OperationalError as error:
        # Django's own commands, such as `migrate`, would give a traceback that names no setting.
        if connection.connection is not None:
            raise
        setting = "DATABASE_URL" if settings.DATABASE_URL else "PORTAL_DATA_DIR"
        sys.stderr.write(f"{setting}: the database cannot be reached ({' '.join(str(error).split())}).\n")
        sys.exit(2)
    # Or Python would spend a tenth of a large import on tidying up before it ends.
    gc.freeze()
