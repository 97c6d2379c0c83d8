"""A seeded social graph: skewed degrees, many triangles and one planted clique."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pmgp_core.runtime.arrays import Array

PLANTED = 40


def social_graph(edges: int, seed: int = 0) -> Array:
    """Exactly `edges` distinct pairs, in random order, over a tenth as many nodes.

    Half of them join people in the same circle, which makes triangles. The rest join people by
    popularity, which follows a power law and makes hubs.
    """
    random, nodes, drawn = np.random.default_rng(seed), edges // 10, int(edges * 0.75)
    circle_sizes = np.minimum(8 * random.pareto(2, nodes) + 6, 300).astype(np.int64)
    starts = np.concatenate(([0], np.cumsum(circle_sizes)))
    people = random.integers(0, nodes, drawn)
    circles = np.searchsorted(starts, people, side="right") - 1
    friends = np.minimum(starts[circles] + random.integers(0, circle_sizes[circles]), nodes - 1)
    popular = random.permutation(nodes)[(nodes * random.random((2, drawn)) ** 2.5).astype(np.int64)]

    members = np.sort(random.choice(nodes, PLANTED, replace=False))
    low, high = members[np.array(np.triu_indices(PLANTED, 1))]
    planted = low << 32 | high
    one, other = np.append(people, popular[0]), np.append(friends, popular[1])
    pairs = np.sort((np.minimum(one, other) << 32 | np.maximum(one, other))[one != other])
    pairs = pairs[(np.diff(pairs, prepend=-1) != 0) & ~np.isin(pairs, planted)]
    pairs = random.permutation(
        np.append(planted, random.permutation(pairs)[: edges - len(planted)])
    )
    return np.column_stack([pairs >> 32, pairs & 0xFFFFFFFF])


def write_social_graph(folder: Path, edges: int) -> Path:
    path, pairs = folder / f"generated-{edges // 10**6}M.txt", social_graph(edges)
    plain = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
    pyarrow.csv.write_csv(pa.table({"a": pairs[:, 0], "b": pairs[:, 1]}), path, plain)
    return path
