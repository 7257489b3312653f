"""Pages for the site and its floor plans."""
