"""Working out what a file would change in a project."""
