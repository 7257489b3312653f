"""How a file gets into the vault: its parts, its checks, and storing it."""
