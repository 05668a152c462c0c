"""What `compare` returns: a sentence, a table and a figure."""
