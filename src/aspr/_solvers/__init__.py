"""The paper's three algorithms: ISTA, CDPR, and ASPR both as published (``apgd``) and fast."""
