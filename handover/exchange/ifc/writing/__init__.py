"""Write a Dataset of one facility as IFC. These modules load IfcOpenShell, so callers import them only when needed."""
