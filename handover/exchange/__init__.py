"""File <-> Dataset. Nothing in this package imports Django."""
