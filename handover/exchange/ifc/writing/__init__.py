"""A Dataset of one facility to an IFC file. Importing it loads the IFC library, so callers do that late."""
