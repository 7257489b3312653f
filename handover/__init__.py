"""The building's records, the submittal process and the handover package."""

import portal  # noqa: F401  It installs the import hook for released names.
