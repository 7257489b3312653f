"""Keeping the vault sound: verifying, sweeping, backup and restore."""
