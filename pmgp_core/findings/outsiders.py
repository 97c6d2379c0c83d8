"""The nearest outsiders of a group: the other nodes with the most links into it."""

from functools import partial

import numpy as np

from pmgp_core.graph.scanning import Adjacency, Scannable


def nearest_outsiders(
    graph: Scannable, members: list[int], most: int, least: int
) -> dict[int, list[int]]:
    """Return up to `most` outsiders with at least `least` links, and the members that each has."""
    blocks = graph.scan(partial(_nearest_in_block, members, most, least))
    found = (outsider for block in blocks for outsider in block)
    return dict(sorted(found, key=lambda outsider: (-len(outsider[1]), outsider[0]))[:most])


def _nearest_in_block(
    members: list[int], most: int, least: int, block: Adjacency
) -> list[tuple[int, list[int]]]:
    entries = np.flatnonzero(np.isin(block.neighbours, members))
    into = Adjacency(block.ids, entries.searchsorted(block.offsets), block.neighbours[entries])
    links = np.where(np.isin(block.ids, members), 0, np.diff(into.offsets))
    rows = np.flatnonzero(links >= least)
    nearest = rows[np.lexsort((block.ids[rows], -links[rows]))[:most]]
    return [(int(block.ids[row]), into.row(row).tolist()) for row in nearest]
