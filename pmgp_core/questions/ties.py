"""Lists a shard's maximum cliques."""

from functools import partial

import numpy as np

from pmgp_core.kernel.board import STOP, new_board
from pmgp_core.kernel.list_ties import list_ties
from pmgp_core.search.shard import Shard
from pmgp_core.search.threads import Deadline, run_on_threads

_FIRST_ROOM = 1024


def find_ties(
    shard: Shard, size: int, most: int, deadline: Deadline
) -> tuple[list[list[int]], bool]:
    """Up to `most` cliques of the maximum `size`, and whether the deadline cut the list."""
    roots, room = shard.roots[shard.sizes >= size], min(most, _FIRST_ROOM)
    cliques: list[list[int]] = []
    while True:
        # Room grows with what is found, so that asking for a billion costs nothing.
        ties, board = np.empty((room, size), np.int64), new_board()
        job = partial(list_ties, shard.forward, roots, ties, shard.workspace(), board)
        [filled] = run_on_threads([job], board, deadline)
        cliques = max(cliques, ties[:filled].tolist(), key=len)
        if filled < room or room == most:
            return cliques, bool(board[STOP]) and filled < most
        room = min(most, 16 * room)
