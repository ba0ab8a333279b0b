"""Rankings and clusters, through matplotlib. Each function draws on axes, and returns them."""

from ._curves import community_profile, rho_path, sweep_profile
from ._network import cluster
from ._ranking import ranking

__all__ = ["cluster", "community_profile", "ranking", "rho_path", "sweep_profile"]
