"""What a review adds to the transmitted files: comments, markup, attachments and reviewed copies."""
