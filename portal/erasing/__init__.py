"""Finding the copies of a person's name and address, and telling them from a namesake's."""
