"""A site's position on the earth, and its features."""
