"""The COBie quality check."""
