"""What every API route shares: signing in, rate limits, errors, paging and its place in the schema."""
