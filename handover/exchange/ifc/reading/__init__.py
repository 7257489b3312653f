"""The parts of the IFC reader."""
