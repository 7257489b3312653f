"""Forms for bid issues and bidders' requests."""
