"""Review routes, delegation and reassignment."""
