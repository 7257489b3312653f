"""Forms for filing uploaded documents."""
