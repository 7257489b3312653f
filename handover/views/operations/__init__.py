"""Pages for installations, warranties, spares and maintenance."""
