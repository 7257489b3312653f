"""The submittal process: register, schedule, assignment, draft, transmittal, review."""
