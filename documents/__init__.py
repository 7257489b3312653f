"""The vault: documents, their immutable versions, and the files behind them. It knows nothing of buildings."""

import portal  # noqa: F401  It installs the import hook for released names.
