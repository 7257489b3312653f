"""What helps a team to keep track of the register: saved views, default suppliers and marked changes."""
