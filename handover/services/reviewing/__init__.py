"""What a review adds to the files: comments, markup, attachments, reviewed copies, and their distribution."""
