"""One reader for each format that is not a table of text."""
