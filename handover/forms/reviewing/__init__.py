"""Forms for the stamp, attachments and distribution."""
