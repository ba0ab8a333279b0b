"""The figures that the command saves, drawn without a screen."""

from pathlib import Path
from typing import Any

import numpy as np

from .._cluster import path as paths
from .._cluster.profile import CommunityProfile
from .._cluster.sweep import Cluster
from .._core.protocol import Whole
from .._explain.explanation import Explanation
from .._support.atomic import replacing
from . import _curves, _explanation, _network
from ._axes import matplotlib

FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def check_target(path: str) -> None:
    matplotlib("figure")
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(f"{path} names no picture format; end it in {', '.join(FORMATS)}")


def save(graph: Whole, cluster: Cluster, path: str) -> None:
    """``cluster`` comes from ``find_cluster``."""
    assert cluster.alpha is not None
    assert cluster.rho is not None
    figure = matplotlib("figure").Figure(figsize=(12, 6.5), layout="constrained")
    axes = figure.subplot_mosaic([["net", "sweep"], ["net", "path"]], width_ratios=[3, 2])
    _curves.sweep_profile(cluster, ax=axes["sweep"])
    degree = graph.degrees_at(graph.labels.positions(cluster.seeds, "seed")).min() or 1
    rhos = np.geomspace(0.5 / (degree * len(cluster.seeds)), cluster.rho, 9)
    models = paths.rho_path(
        graph, dict.fromkeys(cluster.seeds.tolist(), 1), rhos, alpha=cluster.alpha, tol=1e-2
    )
    _curves.rho_path(models, top=5, ax=axes["path"])
    _network.cluster(graph, cluster, ax=axes["net"])
    _write(figure, path)


def save_profile(profile: CommunityProfile, path: str) -> None:
    figure = matplotlib("figure").Figure(figsize=(6.5, 4.2), layout="constrained")
    _curves.community_profile(profile, ax=figure.subplots())
    _write(figure, path)


def save_explanation(found: Explanation, path: str) -> None:
    figure = matplotlib("figure").Figure(figsize=(8, 4.5), layout="constrained")
    _explanation.explanation(found, ax=figure.subplots())
    _write(figure, path)


def _write(figure: Any, path: str) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), dpi=110)
