"""How ``nearest`` and ``explain`` work on a region, and what they then warn of."""

import math

import numpy as np

from .._core.protocol import Seeds
from .._explain.explain import Flow, measure
from .._explain.shares import SHARE_ERROR
from .._ranking.nearest import RTOL, Question, nothing, rank, shortcoming
from .._ranking.ranking import Ranking
from .._support.errors import LOAD, ConvergenceWarning, warn
from .._support.types import Positions
from .allowed import Allowed
from .rank import MOST_CALLS, Ending, Search
from .region import Region

MOST_EXPLAINING = 400
"""The calls of ``explain``, which has no ``certify`` to lift its limit."""


@rank.register
def _rank(region: Region, seeds: Seeds, question: Question) -> Ranking:
    k, damping, among, exclude, rtol, certify, power, ignores, _ = question
    allowed = Allowed(region, among, exclude, ignores)
    if allowed.allows_none:
        return nothing(region)
    search = Search(region, seeds, allowed, damping, power)
    most_calls = math.inf if certify else MOST_CALLS
    found, ending = search.run(k, rtol, most_calls, may_stop=not certify and rtol >= RTOL)
    region.warn_of_flaws(seeds, trusts_degrees=power > 0)
    allowed.warn_of_prefix()
    if found.certified or region.cut or ending is Ending.STEADY:
        return found
    if not (certify or len(found) < k or ending is Ending.CLOSED):
        if doubt := search.last_doubt():
            warn(
                f"the ranking is doubtful, since {doubt}; {_remedy(region, ending)}",
                ConvergenceWarning,
            )
        return found
    lack = f"only {len(found):,} of the {k:,} nodes were found"
    lack = lack if len(found) < k else "the ranking is not proven"
    message = {
        Ending.NO_ROOM: f"{lack} within max_edges={region.max_edges:,}; raise that",
        Ending.NO_CALLS: f"{lack} within {MOST_CALLS} calls; certify=True makes more",
    }.get(ending) or shortcoming(found, k, rtol, False, certify)
    warn(message, ConvergenceWarning)
    return found


def _remedy(region: Region, ending: Ending) -> str:
    more = (
        f"raise max_edges={region.max_edges:,}" if ending is Ending.NO_ROOM else "set certify=True"
    )
    return more + ", or give the graph a function of degrees" * (region.tell_degrees is None)


@measure.register
def _measure(
    region: Region, seeds: Seeds, nodes: Positions, damping: float, flaws: list[str]
) -> Flow:
    """The score is that of ``nearest``, and the shares are those of the edges that it has read."""
    search = Search(
        region, seeds, Allowed(region, region.labels.at(nodes), None, ignores=True), damping, 0
    )
    has_shares = len(search.seeds[0]) > 1
    ranking, ending = search.run(
        len(nodes), SHARE_ERROR if has_shares else RTOL, MOST_EXPLAINING, False
    )
    region.warn_of_flaws(seeds)
    flow = measure(region.known(), search.seeds, nodes, damping, flaws)
    by_label, total = ranking.to_dict(), float(search.x.sum()) + search.unplaced()
    x = total * np.array([by_label.get(label, 0) for label in region.labels.at(nodes)])
    lower, upper = (each[nodes] for each in search.bounds())
    limits = f"within max_edges={region.max_edges:,} and {region.n_calls} calls"
    remedy = "raise max_edges" if ending is Ending.NO_ROOM else LOAD
    is_open = ending in (Ending.NO_ROOM, Ending.NO_CALLS)
    if ending is not Ending.CLOSED and not flow.x.all():
        name = region.labels.name(nodes[flow.x.argmin()])
        flaws.append(f"no path to {name} was found {limits}, but there may be one; {remedy}")
    elif ending is not Ending.CLOSED and has_shares and (lower < (1 - SHARE_ERROR) * upper).any():
        flaws.append(f"the score and shares are those of the edges read {limits}; {remedy}")
    elif is_open and (ending is Ending.NO_CALLS or search.blocking_hub() is not None):
        flaws.append(f"the score is that of the edges read {limits}; {remedy}")
    region.warn_of_unknown(nodes[flow.x == 0])  # last, since it may read more
    return flow._replace(x=np.where(flow.x > 0, x, 0), total=total)
