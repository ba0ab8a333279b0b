"""The forms in which users name nodes, weigh them, and list many queries."""
