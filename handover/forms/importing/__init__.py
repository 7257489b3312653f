"""Forms for imports and model checks."""
