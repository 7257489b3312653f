"""Services for the site and its floor plans."""
