"""The PageRank of every node, to a proven l1 error."""
