"""`--ties`: distinct maximum cliques, and whether there are more."""

from dataclasses import replace
from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine, Reach
from pmgp_core.kernel.board import STOP, new_board
from pmgp_core.kernel.list_ties import list_ties
from pmgp_core.questions.terms import Answer, Answerer, Question
from pmgp_core.search.shard import Assignment
from pmgp_core.search.threads import run_on_threads

_FIRST_ROOM = 1024


def answer(inner: Answerer, engine: Engine, question: Question) -> Answer:
    found, wanted = inner(engine, question), question.options.ties or 0
    [first] = found.groups
    if len(first) < found.bound:
        return found
    if not first:
        return replace(found, more_ties=False)
    shards = engine.spread(partial(_ties_in_shard, len(first), wanted + 1), Reach(len(first)))
    others = sorted(clique for cliques, _ in shards for clique in cliques if clique != first)
    cliques = [first, *others]
    is_unknown = any(cut for _, cut in shards) and len(cliques) <= wanted
    return replace(
        found,
        groups=cliques[:wanted],
        more_ties=None if is_unknown else len(cliques) > wanted,
        timed_out=found.timed_out or is_unknown,
    )


def _ties_in_shard(size: int, most: int, assignment: Assignment) -> tuple[list[list[int]], bool]:
    """Up to `most` cliques of the maximum `size`, and whether the deadline cut the list."""
    shard, deadline = assignment.shard, assignment.deadline
    roots, room = shard.roots[shard.sizes >= size], min(most, _FIRST_ROOM)
    cliques: list[list[int]] = []
    while True:
        # Room grows with what is found, so that asking for a billion costs nothing.
        ties, board = np.empty((room, size), np.int64), new_board()
        job = partial(list_ties, shard.forward, roots, ties, shard.workspace(), board)
        [filled] = run_on_threads([job], board, deadline)
        cliques = max(cliques, ties[:filled].tolist(), key=len)
        if filled < room or room == most:
            return list(map(assignment.ids_of, cliques)), bool(board[STOP]) and filled < most
        room = min(most, 16 * room)
