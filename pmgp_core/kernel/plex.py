"""A group of a given size in a bit matrix, in which each member may miss a few others: a k-plex.

A node's spare is how many more it may miss. A held node that misses many candidates allows only
its spare of them, which bounds the group. The bound says how many must come from the other
candidates, which rules some out, which tightens the bound (Gao, Yu, Liu and Long, 2025).
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import stopped
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.machine import lowest_bit, without_lowest_bit
from pmgp_core.kernel.subgraph import new_counts, new_sets
from pmgp_core.runtime.arrays import Array

_FAILED, _FOUND = -1, -2


class Plex(NamedTuple):
    may_miss: int
    path: Array  # the held nodes
    held: Array  # by depth: how much of the path
    candidates: Array  # by depth
    spares: Array  # by depth and node
    tight: Array  # held nodes that miss more candidates than they can spare
    sets: Array


def new_plex(may_miss: int, capacity: int, depth: int) -> Plex:
    spares = np.empty((depth + 1, capacity), np.int32)
    by_depth = new_counts(depth), new_sets(depth + 1, capacity), spares
    tools = new_counts(capacity), new_sets(4, capacity)
    return Plex(may_miss, new_counts(capacity), *by_depth, *tools)


@inline
def _hold(rows: Array, words: int, plex: Plex, depth: int, node: int) -> None:
    candidates, spares, held = plex.candidates[depth], plex.spares[depth], plex.held[depth]
    bitsets.remove(candidates, node)
    for member in plex.path[:held]:
        if not bitsets.has(rows[node], member):
            spares[member] -= 1
            if spares[member] == 0:
                bitsets.intersect(candidates, candidates, rows[member], words)
    plex.path[held], plex.held[depth] = node, held + 1
    if spares[node] == 0:
        bitsets.intersect(candidates, candidates, rows[node], words)
    for word in range(words):
        left, spent = candidates[word] & ~rows[node, word], 0
        while left:
            bit = lowest_bit(left)
            spares[(word << 6) + bit] = spare = spares[(word << 6) + bit] - 1
            spent |= (spare < 0) << bit
            left = without_lowest_bit(left)
        candidates[word] &= ~spent


@step
def hold_all(rows: Array, words: int, plex: Plex, depth: int, nodes: Array) -> bool:
    """Returns whether they are all candidates, and can be held together."""
    for word in range(words):
        left = nodes[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            if not bitsets.has(plex.candidates[depth], node):
                return False
            _hold(rows, words, plex, depth, node)
            left = without_lowest_bit(left)
    return True


@inline
def _partition(rows: Array, words: int, plex: Plex, depth: int, needed: int) -> tuple[int, int]:
    """Returns a bound on the candidates that can join, of which `sets[0]` are in no part.

    Also how many the first parts allow. Their owners are in `sets[2]`, and the others in `sets[1]`:
    a later part would say less than the links among its nodes do.
    """
    rest, free, owners, spares = plex.sets[0], plex.sets[1], plex.sets[2], plex.spares[depth]
    bitsets.copy(rest, plex.candidates[depth], words)
    bitsets.copy(free, rest, words)
    bitsets.clear(owners, words)
    size, tight, allowed, first_allowed = bitsets.count(rest, words), plex.held[depth], 0, 0
    bitsets.copy(plex.tight, plex.path, tight)
    while True:
        best, most, spare, kept = NONE, 0, 1, 0
        for member in plex.tight[:tight]:
            missed = size - bitsets.count_common(rows[member], rest, words)
            plex.tight[kept] = member
            kept += missed > spares[member]
            if missed > spares[member] and missed * spare > most * spares[member]:
                best, most, spare = member, missed, spares[member]
        if best == NONE:
            return allowed + size, first_allowed
        bitsets.intersect(rest, rest, rows[best], words)
        if allowed == first_allowed and most * (needed - allowed) > size * spare:
            first_allowed += spare
            bitsets.copy(free, rest, words)
            bitsets.add(owners, best)
        size, tight, allowed = size - most, kept, allowed + spare


@inline
def _reduce(rows: Array, words: int, plex: Plex, depth: int, target: int) -> int:
    """Returns the candidate to branch on, _FAILED or _FOUND."""
    candidates, spares = plex.candidates[depth], plex.spares[depth]
    free, owners, sure = plex.sets[1], plex.sets[2], plex.sets[3]
    while True:
        needed, size = target - plex.held[depth], bitsets.count(candidates, words)
        if needed <= 0:
            return _FOUND
        if size < needed:
            return _FAILED
        bound, allowed = _partition(rows, words, plex, depth, needed)
        if bound < needed:
            return _FAILED
        if bound == needed and bitsets.first(plex.sets[0], words) != NONE:
            if not hold_all(rows, words, plex, depth, plex.sets[0]):
                return _FAILED
            continue
        before, weakest, is_sure = size, 1 << 62, False
        allowed -= bitsets.count(owners, words)
        bitsets.clear(sure, words)
        for word in range(words):
            left = candidates[word]
            while left:
                node = (word << 6) + lowest_bit(left)
                links = bitsets.count_common(rows[node], candidates, words)
                others = bitsets.count_common(rows[node], free, words)
                others += allowed + bitsets.count_common(rows[node], owners, words)
                if 1 + spares[node] + min(links, others) < needed:
                    bitsets.remove(candidates, node)
                    bitsets.remove(free, node)
                    size -= 1
                else:
                    degree = links + spares[node] if spares[node] else 0
                    weakest = min(weakest, degree << 32 | node)
                    # One that misses at most one other can stand in for some member of any group.
                    if size - 1 - links + plex.may_miss - spares[node] <= 1:
                        bitsets.add(sure, node)
                        is_sure = True
                left = without_lowest_bit(left)
        if is_sure and size == before:
            hold_all(rows, words, plex, depth, sure)
        elif size == before:
            return weakest & 0xFFFFFFFF


@inline
def _search(rows: Array, words: int, size: int, plex: Plex, target: int, board: Array) -> bool:
    depth = 0
    while depth >= 0 and not stopped(board):
        node = _reduce(rows, words, plex, depth, target)
        if node == _FOUND:
            return True
        if node == _FAILED:
            depth -= 1
            continue
        bitsets.remove(plex.candidates[depth], node)
        bitsets.copy(plex.candidates[depth + 1], plex.candidates[depth], words)
        bitsets.copy(plex.spares[depth + 1], plex.spares[depth], size)
        plex.held[depth + 1], depth = plex.held[depth], depth + 1
        _hold(rows, words, plex, depth, node)
    return False


@step
def begin(rows: Array, size: int, plex: Plex, fixed: Array) -> bool:
    """Hold the set `fixed`, if that can be."""
    bitsets.fill(plex.candidates[0], size)
    plex.held[0] = 0
    for node in range(size):
        plex.spares[0, node] = plex.may_miss
    return hold_all(rows, bitsets.words_for(size), plex, 0, fixed)


@step
def hold_in_turn(rows: Array, size: int, plex: Plex) -> int:
    """After `begin`: hold each node that still can be. Returns the length of the path."""
    words = bitsets.words_for(size)
    for node in range(size):
        if bitsets.has(plex.candidates[0], node):
            _hold(rows, words, plex, 0, node)
    return int(plex.held[0])


@step
def reach(rows: Array, size: int, plex: Plex, target: int, board: Array) -> bool:
    """After `begin`: whether the path could be made `target` long."""
    return _search(rows, bitsets.words_for(size), size, plex, target, board)
