"""Rankings in bulk: sixteen queries at once, the making of a table of hubs, and the choice."""
