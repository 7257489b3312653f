"""Pages for markup, attachments, reviewed copies and distribution."""
