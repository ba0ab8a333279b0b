"""A graph that changes in place."""
