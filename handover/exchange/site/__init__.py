"""Where a site lies on the earth, and what stands on it."""
