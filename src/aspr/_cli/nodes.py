"""The nodes that flags name."""

from argparse import Namespace
from collections import defaultdict
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._core.protocol import Whole
from .._io.seeds import label_from_text, label_set, parse_each, read_lines, read_nodes
from .._nodes.seeds import NoSeedError, check_nonnegative


def check_seed_flags(options: Namespace, required: bool = True) -> None:
    n_seeds = len(options.seed or ())
    if required and not n_seeds and not options.seed_file:
        raise ValueError("name a node of interest with --seed, or several with --seed-file")
    if options.seed_weight and len(options.seed_weight) != n_seeds:
        raise ValueError(
            f"--seed is given {n_seeds} times and --seed-weight {len(options.seed_weight)}; "
            "give one weight for each seed, in the same order"
        )


def seeds(graph: Whole, options: Namespace) -> dict[Any, float]:
    """A dict, because a list of 0 and 1 could be taken for weights."""
    ignores = options.missing == "ignore"
    parse = partial(label_from_text, graph, ignores=ignores)
    labels = parse_each(parse, options.seed or ())
    pairs = list(zip(labels, options.seed_weight or [1.0] * len(labels), strict=True))
    if options.seed_file:
        pairs += read_nodes(graph, options.seed_file, options.encoding, parse, has_weights=True)
    pairs = [pair for pair in pairs if graph.labels.find(pair[0]) >= 0]
    positions = graph.labels.positions([label for label, _ in pairs], "seed")
    check_nonnegative(graph.labels, positions, np.array([w for _, w in pairs]), "seed weight")
    weights: dict[Any, float] = defaultdict(float)
    for label, weight in pairs:
        weights[label] += weight
    return weights


def some_seeds(graph: Whole, options: Namespace) -> dict[Any, float]:
    if not (found := seeds(graph, options)) and options.missing == "ignore":
        raise NoSeedError
    return found


def queries(graph: Whole, options: Namespace) -> list[Any] | None:
    """The lines of --seeds or --seed-sets, or None where neither is given."""
    ignores = options.missing == "ignore"
    if options.seeds:
        parse = partial(label_from_text, graph, ignores=ignores)
        return [label for label, _ in read_nodes(graph, options.seeds, options.encoding, parse)]
    parse_set = partial(label_set, graph, ignores=ignores)
    return read_lines(options.seed_sets, options.encoding, parse_set) if options.seed_sets else None


def listed(graph: Whole, options: Namespace, flag: str) -> set[Any] | None:
    """The labels of --FLAG and --FLAG-file, or None where neither is given."""
    texts, path = getattr(options, flag), getattr(options, f"{flag}_file")
    if texts is None and path is None:
        return None
    ignores = getattr(options, "missing", None) == "ignore" and flag != "hide"

    def parse(text: str) -> Any:
        with suppress(ValueError):
            return label_from_text(graph, text, labels=graph.labels.unhidden)
        return label_from_text(graph, text, f"the --{flag} label", ignores)

    rows = read_nodes(graph, path, options.encoding, parse) if path else []
    return {*parse_each(parse, texts or ()), *(label for label, _ in rows)}


def among(graph: Whole, options: Namespace) -> Any:
    """One --among may be a prefix."""
    if len(options.among or ()) == 1 and options.among_file is None:
        [text] = options.among
        if text and (graph.labels.find(text) >= 0 or graph.prefix_mask(text) is not None):
            return text
    return listed(graph, options, "among")


def excluded(graph: Whole, options: Namespace, starts: dict[Any, float]) -> set[Any]:
    left_out = listed(graph, options, "exclude") or set()
    if options.exclude_seeds:
        left_out.update(starts)
    if options.exclude_neighbours:
        neighbours = graph.rows_at(graph.labels.positions(list(starts), "seed"))[1]
        left_out.update(graph.labels.take(neighbours).tolist())
    return left_out
