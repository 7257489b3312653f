"""The installation sheet that a subcontractor fills in."""
