"""Lets threads that have run out of roots help with a heavy subgraph.

Its owner offers the branches of depth 0 that it has yet to search. Helpers take them from the far
end, where the heavy ones are, and say only whether a branch holds a better clique. The owner skips
those that do not, so it meets the same cliques in the same order, with or without help.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import BUSY, IDLE, STOP, new_board, stopped
from pmgp_core.kernel.branching import AT_THE_TOP, Tree, next_clique
from pmgp_core.kernel.compiler import pasted, step
from pmgp_core.kernel.machine import atomic_add, atomic_max, atomic_read, give_way
from pmgp_core.kernel.subgraph import new_sets
from pmgp_core.runtime.arrays import Array

_USERS, _SIZE, _BEAT = 16, 32, 33  # cells of the offer's board
_FREE, _TAKEN, _RULED_OUT, _PROMISING = range(4)  # what is known of a branch only ever rises


class Offer(NamedTuple):
    """One for all threads. It is rewritten only when nobody uses it."""

    board: Array  # the helpers' own, which says stop unless the offer is open
    rows: Array
    sets: Array  # the branches, and all the candidates
    verdicts: Array  # per node


def new_offer(capacity: int) -> Offer:
    board = new_board()
    board[STOP] = True
    rows, sets = new_sets(capacity, capacity), new_sets(2, capacity)
    return Offer(board, rows, sets, np.empty(capacity, np.int64))


@step
def try_to_open(offer: Offer, rows: Array, size: int, tree: Tree, beat: int) -> bool:
    if atomic_add(offer.board, _USERS, 1):
        atomic_add(offer.board, _USERS, -1)
        return False
    words = bitsets.words_for(size)
    for node in range(size):
        bitsets.copy(offer.rows[node], rows[node], words)
        offer.verdicts[node] = _FREE
    for word in range(words):
        offer.sets[0, word] = tree.branches[0, word]
        offer.sets[1, word] = tree.branches[0, word] | tree.settled[0, word]
    offer.board[_SIZE], offer.board[_BEAT] = size, beat
    atomic_add(offer.board, STOP, -1)
    return True


@step
def close(offer: Offer) -> None:
    atomic_add(offer.board, STOP, 1)
    atomic_add(offer.board, _USERS, -1)


@step
def skip_ruled_out(offer: Offer, tree: Tree, beat: int, board: Array) -> None:
    """Move the owner on to the next branch that it must search itself."""
    atomic_max(offer.board, _BEAT, beat)
    words = bitsets.words_for(offer.board[_SIZE])
    node = bitsets.first(tree.branches[0], words)
    while node != NONE and not stopped(board):
        verdict = atomic_max(offer.verdicts, node, _TAKEN)
        if verdict == _TAKEN:
            give_way()
        elif verdict == _RULED_OUT:
            bitsets.remove(tree.branches[0], node)
            bitsets.add(tree.settled[0], node)
            node = bitsets.first(tree.branches[0], words)
        else:
            return


@pasted
def _judge_branches(offer: Offer, tree: Tree) -> None:
    size, branches = offer.board[_SIZE], offer.sets[0]
    words = bitsets.words_for(size)
    bitsets.copy(tree.settled[0], offer.sets[1], words)
    for node in range(size - 1, -1, -1):
        if not bitsets.has(branches, node):
            continue
        if atomic_max(offer.verdicts, node, _TAKEN) == _FREE:
            bitsets.clear(tree.branches[0], words)
            bitsets.add(tree.branches[0], node)
            beat = atomic_read(offer.board, _BEAT)
            found = next_clique(offer.rows, size, tree, AT_THE_TOP, beat, offer.board)
            if stopped(offer.board):
                return
            atomic_max(offer.verdicts, node, _PROMISING if found else _RULED_OUT)
        bitsets.remove(tree.settled[0], node)


@pasted
def help_out(offer: Offer, tree: Tree, board: Array) -> None:
    """Until no thread has a root in hand."""
    atomic_add(board, IDLE, 1)
    while atomic_read(board, BUSY):
        if not stopped(offer.board):
            atomic_add(offer.board, _USERS, 1)
            if not stopped(offer.board):
                _judge_branches(offer, tree)
            atomic_add(offer.board, _USERS, -1)
        give_way()
    atomic_add(board, IDLE, -1)
