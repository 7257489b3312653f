"""Accounts, projects, tasks and the pages that every app shares."""

from portal import _renamed  # noqa: F401  It installs the import hook for released names.

VERSION = "0.1.0"
