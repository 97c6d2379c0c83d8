"""Shrinks a whole graph in one call, since a small one takes less time than Python's steps would.

All threads copy the well-linked nodes, and put the lists in order and colour them. The leader peels
alone: its rounds are too short to share.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets, peeling
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import new_board
from pmgp_core.kernel.compiler import entry, pasted, step
from pmgp_core.kernel.crew import await_part, await_parts, end_part, have_ended, post, take_part
from pmgp_core.kernel.lists import (
    NODE,
    Chosen,
    Lists,
    choose_nodes,
    count_at_least,
    keep_chosen,
    length_of,
    new_chosen,
    new_lists,
)
from pmgp_core.kernel.peeling import Peeled, clear_marks, new_peeled, new_scratch
from pmgp_core.runtime.arrays import Array

_WORTH_A_COPY = 0.5  # the share of the work
_ENTRIES_PER_NODE = 8  # removing a node costs as much as reading these
_WELL_LINKED = 1.5  # times the mean degree; a social graph's deepest core is usually deeper
# A round of their own is wasted unless its clique is as large as their degree. Risk that for a
# likely size, or for so many nodes that peeling them misses the cache.
_LIKELY_SIZE, _WORTH_TWO_ROUNDS = 32, 20_000
_NODES_IN_A_PART, _ENTRIES_IN_A_PIECE = 128, 100_000

# The cells of the state. The current step copies COUNT nodes or, if it _ORIENTS, colours them too.
COUNT, ROOTS, CLIQUE_SIZE, _ORIENTS, _IS_COPIED, _NODES_PEELED, _LINKS_NEEDED = range(7)


class Shrinking(NamedTuple):
    """Each array has room for the whole graph, but only what is written takes memory."""

    graph: Lists
    well_linked: int  # a degree, or zero
    degrees: Array
    chosen: Chosen
    copy: Lists  # of the chosen nodes
    peeled: Peeled  # its order ends as nodes of the graph
    forward: Lists
    roots: Array
    bounds: Array
    clique: Array
    scratch: Array
    state: Array
    crew: Array


def new_shrinking(graph: Lists) -> Shrinking:
    nodes, entries = len(graph.offsets) - 1, int(graph.offsets[-1])
    degree = int(_WELL_LINKED * entries / max(1, nodes))
    return Shrinking(
        graph,
        well_linked=degree if degree <= _LIKELY_SIZE or nodes >= _WORTH_TWO_ROUNDS else 0,
        degrees=np.empty(nodes, np.int32),
        chosen=new_chosen(nodes, nodes),
        copy=new_lists(nodes, entries),
        peeled=new_peeled(nodes),
        forward=new_lists(nodes, entries // 2),
        roots=np.empty(nodes, np.int64),
        bounds=np.empty(nodes, np.int32),
        clique=np.empty(nodes, NODE),
        scratch=new_scratch(nodes),
        state=np.zeros(7, np.int64),
        crew=new_board(),
    )


def new_piece() -> Lists:
    """A thread's own room for a part whose place is not known yet."""
    return new_lists(_NODES_IN_A_PART, _ENTRIES_IN_A_PIECE)


@pasted
def _dense(work: Shrinking) -> Lists:
    return work.copy if work.state[_IS_COPIED] else work.graph


@pasted
def _fits_a_piece(graph: Lists, nodes: Array) -> bool:
    entries = 0
    for node in nodes:
        entries += length_of(graph, node)
    return entries <= _ENTRIES_IN_A_PIECE


@pasted
def _append(piece: Lists, lists: Lists) -> None:
    start, count = lists.offsets[0], len(lists.offsets) - 1
    for place in range(count):
        lists.offsets[place + 1] = start + piece.offsets[place + 1]
    bitsets.copy(lists.nodes[start:], piece.nodes, piece.offsets[count])


@step
def _do_part(work: Shrinking, part: int, piece: Lists) -> None:
    """Its lists go straight to their place if the earlier parts have ended, else by the piece."""
    state, first = work.state, part * _NODES_IN_A_PART
    last = min(first + _NODES_IN_A_PART, state[COUNT])
    source, nodes, result = work.graph, work.chosen.nodes[first:last], work.copy
    if state[_ORIENTS]:
        source, nodes, result = _dense(work), work.peeled.order[first:last], work.forward
    place = Lists(result.offsets[first : last + 1], result.nodes)
    is_ahead = not have_ended(work.crew, part) and _fits_a_piece(source, nodes)
    if not is_ahead:
        await_parts(work.crew, part)
    if state[_ORIENTS]:
        depths = work.peeled.depths[: state[_NODES_PEELED]]
        peeling.orient(source, nodes, depths, piece if is_ahead else place)
    else:
        keep_chosen(source, nodes, work.chosen, piece if is_ahead else place)
    if is_ahead:
        await_parts(work.crew, part)
        _append(piece, place)
    if state[_ORIENTS]:
        roots, bounds = work.roots[state[ROOTS] :], work.bounds[state[ROOTS] :]
        state[ROOTS] += peeling.colour(
            work.forward, first, last, state[_LINKS_NEEDED], roots, bounds, work.scratch
        )
    end_part(work.crew)


@pasted
def _share(work: Shrinking, count: int, piece: Lists) -> None:
    parts = (count + _NODES_IN_A_PART - 1) // _NODES_IN_A_PART
    work.state[COUNT] = count
    post(work.crew, parts)
    part = take_part(work.crew)
    while part != NONE:
        _do_part(work, part, piece)
        part = take_part(work.crew)
    await_parts(work.crew, parts)


@pasted
def _drop_below(work: Shrinking, degree: int, piece: Lists) -> int:
    """A compact copy is faster to peel, but not worth making to be rid of a few nodes."""
    nodes = len(work.degrees)
    count, entries = choose_nodes(work.graph, work.degrees, degree, work.chosen)
    whole = work.graph.offsets[nodes] + _ENTRIES_PER_NODE * (nodes - count)
    work.state[_IS_COPIED] = entries < _WORTH_A_COPY * whole
    if not work.state[_IS_COPIED]:
        return nodes
    _share(work, count, piece)
    return count


@pasted
def _first_floor(work: Shrinking, links_needed: int) -> int:
    """The least degree in the first round of peeling.

    A poor first clique rules out few nodes. Then the well-linked ones go first, by themselves:
    their clique is better, and may leave no other node to look at.
    """
    floor = work.well_linked
    are_few = 2 * count_at_least(work.degrees, floor) < count_at_least(work.degrees, links_needed)
    return floor if are_few else 0


@step
def _as_nodes_of_the_graph(work: Shrinking, nodes: Array) -> None:
    if work.state[_IS_COPIED]:
        for place in range(len(nodes)):
            nodes[place] = work.chosen.nodes[nodes[place]]


@pasted
def _lead(work: Shrinking, at_least: int, piece: Lists) -> None:
    state, scratch, (order, depths, cores) = work.state, work.scratch, work.peeled
    for node in range(len(order)):
        work.degrees[node] = length_of(work.graph, node)
    clear_marks(scratch, len(order))
    size = peeling.clique_of_hubs(work.graph, work.degrees, work.clique, scratch)
    needed = size if at_least == NONE else at_least - 1
    floor = _first_floor(work, needed)
    while True:
        count = _drop_below(work, max(floor, needed), piece)
        peeled = Peeled(order[:count], depths[:count], cores[:count])
        peeling.peel(_dense(work), needed - 1, peeled, scratch[0])
        clear_marks(scratch, count)
        larger = peeling.clique_of_deepest(_dense(work), peeled, size, work.clique, scratch)
        _as_nodes_of_the_graph(work, work.clique[:larger])
        size = max(size, larger)
        needed = size if at_least == NONE else needed
        if floor <= needed or not state[_IS_COPIED]:
            break
        floor = 0
    clear_marks(scratch, count)
    state[CLIQUE_SIZE], state[_ORIENTS] = size, True
    state[_NODES_PEELED], state[_LINKS_NEEDED] = count, needed
    _share(work, count_at_least(peeled.cores, needed), piece)
    _as_nodes_of_the_graph(work, order[: state[COUNT]])
    if at_least == NONE:
        peeling.put_likeliest_first(work.forward, work.roots[: state[ROOTS]], work.bounds, scratch)


@entry
def shrink(work: Shrinking, at_least: int, piece: Lists, leads: bool) -> None:
    """Keep every clique of `at_least` nodes or, if that is NONE, that beats the greedy one.

    One thread leads. The others stay until the crew's board says stop.
    """
    if leads:
        _lead(work, at_least, piece)
        return
    part = await_part(work.crew)
    while part != NONE:
        _do_part(work, part, piece)
        part = await_part(work.crew)
