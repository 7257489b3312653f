"""Services for filing uploaded documents."""
