"""Archives, spreadsheets and hashing. Nothing in this package imports Django."""
