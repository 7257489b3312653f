"""Services for installations, warranties, spares and maintenance."""
