"""Temporary folders for parsers. One that a killed process leaves behind is removed when the next parser starts."""

import tempfile
from contextlib import AbstractContextManager
from pathlib import Path

from portal.files.temporary import _clear_abandoned, _locked_temporary

_PREFIX = "handover-portal-parser-"


def _scratch_folder() -> AbstractContextManager[Path]:
    return _locked_temporary(Path(tempfile.gettempdir()), _PREFIX, is_folder=True)


def _remove_abandoned_folders() -> None:
    _clear_abandoned(Path(tempfile.gettempdir()), _PREFIX)
