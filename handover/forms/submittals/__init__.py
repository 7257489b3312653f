"""Forms for the submittal process."""
