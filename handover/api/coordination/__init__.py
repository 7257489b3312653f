"""The API routes for the submittal reports and the default suppliers."""
