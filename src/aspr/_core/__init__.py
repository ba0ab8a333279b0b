"""A graph as the queries see it."""
