"""The register as a log: its columns, views, reminders and reports."""
