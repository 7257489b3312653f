"""Pages for bid issues and bidders' requests."""
