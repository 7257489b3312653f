"""Pages for filing uploaded documents."""
