"""Forms for readiness, quality checks, exports and packages."""
