"""What all kinds of graph offer to users, and the two that are immutable."""
