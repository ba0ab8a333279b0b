"""From edges, matrices and the graphs of other libraries to the arrays of a ``Core``."""
