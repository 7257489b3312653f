"""The handover package's own data file."""
