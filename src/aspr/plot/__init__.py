"""Rankings and clusters, through matplotlib. Each function draws on axes, and returns them."""

from ._curves import rho_path, sweep_profile
from ._network import cluster
from ._ranking import ranking

__all__ = ["cluster", "ranking", "rho_path", "sweep_profile"]
