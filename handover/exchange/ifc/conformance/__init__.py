"""Checking any model against the four exchanges, and against an owner's IDS file."""
