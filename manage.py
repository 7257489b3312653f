#!/usr/bin/env python3
"""Runs the portal's commands in a checkout, in `.venv` if Django is not installed elsewhere."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

if __name__ == "__main__":
    environment = Path(__file__).resolve().parent / ".venv"
    python = environment / "bin" / "python"
    if not find_spec("django_scopes") and python.exists() and Path(sys.prefix) != environment:
        os.execv(python, [str(python), *sys.argv])  # noqa: S606

    from portal.cli import main

    main()
