"""Services for single records, issues, classifications and search."""
