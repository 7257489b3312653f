"""Submittal registers: logs, specification sections and the SpecsIntact exchange file."""
