"""Local, certified l1-regularised personalised PageRank, and M-matrix quadratic problems."""

from . import plot
from ._batch.matrix import ppr_matrix
from ._batch.write import write_ppr
from ._bulk.many import nearest_many
from ._bulk.rankings import Rankings
from ._cluster.find import find_cluster
from ._cluster.improve import improve_cluster
from ._cluster.path import rho_path
from ._cluster.profile import CommunityProfile, community_profile
from ._cluster.sweep import Cluster, conductance, sweep_cut
from ._dynamic.graph import DynamicGraph
from ._estimators.pagerank import ASPR, CDPR, ISTA, alpha_from_damping
from ._estimators.result import Stats
from ._explain.explain import explain
from ._explain.explanation import Explanation
from ._graph.frozen import DiGraph, Graph
from ._io.convert import convert_graph
from ._io.read import read_graph
from ._lazy.graph import LazyGraph
from ._pagerank.matrix import pagerank_matrix
from ._pagerank.propagate import propagate
from ._pagerank.scores import pagerank
from ._pagerank.significance import Significance, significance
from ._pairs.scores import pair_scores
from ._qp.matrix import MMatrix
from ._qp.solve import QPResult, solve_qp
from ._ranking.nearest import nearest
from ._ranking.ranking import Ranking
from ._support.errors import ConvergenceWarning, NotFittedError

__version__ = "0.5.0"

__all__ = [
    "ASPR",
    "CDPR",
    "ISTA",
    "Cluster",
    "CommunityProfile",
    "ConvergenceWarning",
    "DiGraph",
    "DynamicGraph",
    "Explanation",
    "Graph",
    "LazyGraph",
    "MMatrix",
    "NotFittedError",
    "QPResult",
    "Ranking",
    "Rankings",
    "Significance",
    "Stats",
    "alpha_from_damping",
    "community_profile",
    "conductance",
    "convert_graph",
    "explain",
    "find_cluster",
    "improve_cluster",
    "nearest",
    "nearest_many",
    "pagerank",
    "pagerank_matrix",
    "pair_scores",
    "plot",
    "ppr_matrix",
    "propagate",
    "read_graph",
    "rho_path",
    "significance",
    "solve_qp",
    "sweep_cut",
    "write_ppr",
]
