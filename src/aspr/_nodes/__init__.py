"""From an argument that names, weighs or filters nodes to their positions."""
