"""What is worked out from a Dataset: readiness, the calendar, floor plans and the like."""
