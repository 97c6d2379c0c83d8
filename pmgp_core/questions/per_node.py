"""`--per-node`: for every node, the size of the largest clique that it belongs to."""

from dataclasses import replace
from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine, NodeFigure
from pmgp_core.kernel.board import STOP, new_board
from pmgp_core.kernel.raise_largest import raise_largest
from pmgp_core.questions.terms import Answer, Answerer, Question
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.shard import Shard, largest_first
from pmgp_core.search.threads import Deadline, run_on_threads


def answer(inner: Answerer, engine: Engine, question: Question) -> Answer:
    figure = NodeFigure("largest_clique", _largest_in_shard)
    return inner(engine, replace(question, more_figures=(*question.more_figures, figure)))


def _largest_in_shard(
    shard: Shard, clique_sizes: Array, threads: int, deadline: Deadline
) -> tuple[Array, bool]:
    largest = np.ones(shard.nodes, np.int64)
    largest[shard.roots] = clique_sizes
    turns, board = largest_first(np.arange(len(shard.roots)), clique_sizes), new_board()
    kernel = partial(raise_largest, shard.forward, shard.roots[turns], clique_sizes[turns], largest)
    jobs = [partial(kernel, shard.workspace(), board) for _ in range(threads)]
    run_on_threads(jobs, board, deadline)
    return largest, bool(board[STOP])
