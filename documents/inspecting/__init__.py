"""What a stored file holds: its format, virus scan, page images and text."""
