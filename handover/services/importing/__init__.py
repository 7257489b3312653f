"""Services for imports and model checks."""
