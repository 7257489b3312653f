"""The pages of handover itself: readiness, the quality check and packages."""
