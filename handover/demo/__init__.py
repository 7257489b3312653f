"""A small invented building, for trying the portal."""
