"""The bid issue: what goes out to bidders, and what they ask."""
