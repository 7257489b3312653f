"""Database helpers: bulk writes, dumps and the full-text index."""
