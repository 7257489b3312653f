"""Forms for installations, warranties, spares and maintenance."""
