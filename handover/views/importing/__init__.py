"""Pages for imports and model checks."""
