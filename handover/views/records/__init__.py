"""Pages for single records, issues, classifications and search."""
