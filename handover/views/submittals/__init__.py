"""Pages for the submittal process."""
