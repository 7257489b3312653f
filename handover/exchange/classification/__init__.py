"""Classification tables."""
