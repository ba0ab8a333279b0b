"""The names of the nodes: when two are equal, and the stores that find them."""
