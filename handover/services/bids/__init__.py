"""Bidding: the documents issued to bidders, and bidders' requests."""
