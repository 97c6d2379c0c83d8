"""The link rules, worked out plainly for NetworkX."""

from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx


def graph_under(
    nodes, rows, *, via=(), via_limit=None, min_count=1, mutual=False, weight=None, min_weight=None,
    combine="max",
):  # fmt: skip
    """`rows` are (node, other node or thing, weight or None)."""
    weights, graph = defaultdict(list), nx.empty_graph(nodes)
    for one, other, value in rows:
        if one != other:
            weights[(one, other) if via or mutual else tuple(sorted((one, other)))].append(value)

    def is_strong(values):
        known = [value for value in values if value is not None]
        return not weight or (known and {"max": max, "sum": sum}[combine](known) >= min_weight)

    if via:
        sharers = defaultdict(list)
        for (node, thing), values in weights.items():
            sharers[thing] += [node] if is_strong(values) else []
        groups = (sorted(group) for group in sharers.values() if len(group) <= (via_limit or 999))
        shared = Counter(pair for group in groups for pair in combinations(group, 2))
        graph.add_edges_from(pair for pair, count in shared.items() if count >= min_count)
    else:
        good = {
            p for p, values in weights.items() if len(values) >= min_count and is_strong(values)
        }
        graph.add_edges_from(pair for pair in good if not mutual or pair[::-1] in good)
    return graph


def every_rule():
    """Each combination of those that files have too. `via` is for the caller to name."""
    strengths = [
        {},
        {"weight": "w", "min_weight": 4},
        {"weight": "w", "min_weight": 6, "combine": "sum"},
    ]
    shapes = [{}, {"mutual": True}, {"via": True}, {"via": True, "via_limit": 4, "mutual": True}]
    return [
        shape | strength | {"min_count": count}
        for shape in shapes
        for strength in strengths
        for count in (1, 2)
    ]
