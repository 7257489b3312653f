"""The handover package: its bag, csv files and offline site."""
