"""The bipartite projection of `--via`, which links the nodes that share things."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pmgp_core.errors import InputError, require
from pmgp_core.graph.actions import Actions, Tally
from pmgp_core.graph.link_rule import MOST_PAIRS, GraphKind, LinkRule
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.repeats import NO_TIME, Rows, linked, strong_pairs
from pmgp_core.kernel import pairing
from pmgp_core.kernel.csr import CSR, NODE, count_nodes
from pmgp_core.kernel.pairing import Pairs, Windows
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import NamesOf, list_names
from pmgp_core.runtime.words.callers import say

_PAIRS_AT_ONCE = 1 << 20
_WORTH_COUNTING = MOST_PAIRS // 50
_NAMED = 5


class PairCount(NamedTuple):
    """How many pairs a projection would make at most, known before it makes them."""

    pairs: int
    largest: list[list[int]]  # a thing's pairs, how many nodes have it, and its id


def gather(rows: Rows, rule: LinkRule) -> Actions:
    """Gather rows that lead from nodes to things. All rows of a thing must be among them.

    Under --within, a row with no time gives its node the thing, but shares it with nobody.
    """
    require(len(rows.sources) < 2**31, "These are too many rows for one machine: use Spark.")
    if (is_loop := rows.sources == rows.targets).any():
        rows = rows.only(~is_loop)
    untimed = 0 if rows.times is None else int(np.count_nonzero(rows.times == NO_TIME))
    tally = Tally(timed=0 if rows.times is None else len(rows.times) - untimed, untimed=untimed)
    node_ids, thing_ids = (distinct(ends).astype(np.int64) for ends in rows[:2])
    nodes, things = places_in(node_ids, rows.sources), places_in(thing_ids, rows.targets)
    rows = rows._replace(sources=nodes, targets=things)
    if rule.via and rows.weights is not None:
        rows = rows.only(_are_strong(rows, rule, len(node_ids)))
    window = None if rows.times is None else rule.window
    by_time = None if window is None or rows.times is None else rows.times.argsort()
    offsets, order = group_by(rows.targets, len(thing_ids), by_time)
    nodes, times = rows.sources[order], None if rows.times is None else rows.times[order]
    actions = Actions(node_ids, thing_ids, offsets, nodes, times, window, np.empty(0), tally)
    is_first = first_actions(actions)
    is_ignored = _sums(is_first, offsets) > (rule.via_limit or len(nodes))
    is_kept = ~is_ignored.repeat(np.diff(offsets))
    is_first &= is_kept
    if times is None or (untimed and window is not None):
        is_kept &= is_first if times is None else times != NO_TIME
    return replace(
        actions if is_kept.all() else actions.only(is_kept),
        thing_counts=counts_of(nodes[is_first], len(node_ids)),
        tally=tally._replace(edges=int(is_first.sum()), ignored=int(is_ignored.sum())),
    )


def recounted(actions: Actions) -> Actions:
    """Count each node's things again, after its actions have changed."""
    counts = counts_of(actions.nodes[first_actions(actions)], len(actions.node_ids))
    return replace(actions, thing_counts=counts)


def first_actions(actions: Actions) -> Array:
    """Flag one action for each node and each of its things."""
    is_first, never = np.empty(len(actions.nodes), np.bool_), np.full(len(actions.node_ids), -1)
    pairing.flag_firsts(CSR(actions.offsets, actions.nodes), never, is_first)
    return is_first


def counts_of(places: Array, count: int) -> Array:
    """Return how often each of the numbers below `count` occurs."""
    counts = np.zeros(count, np.int64)
    count_nodes(places, counts)
    return counts


def group_by(keys: Array, count: int, order: Array | None = None) -> CSR:
    """List for each key below `count` the places that hold it, ascending or in the given order."""
    lists = CSR(np.append(0, counts_of(keys, count).cumsum()), np.empty(len(keys), NODE))
    order = np.arange(len(keys), dtype=NODE) if order is None else order.astype(NODE)
    pairing.sort_by_key(keys, order, lists.offsets.copy(), lists.nodes)
    return lists


def windows_of(actions: Actions) -> Windows:
    """Find the actions that each one is paired with. Without --within, that is all on its thing."""
    windows = Windows(actions.things, *np.empty((2, len(actions.nodes)), NODE))
    times = np.zeros(len(actions.nodes), np.int64) if actions.window is None else actions.times
    assert times is not None
    pairing.slide_window(actions.offsets, times, actions.window or 0, windows)
    return windows


def count_pairs(actions: Actions, windows: Windows, most: int) -> PairCount:
    """Count the pairs, once for each thing that they share. The count is sharp up to `most`."""
    sizes = _sums(first_actions(actions), actions.offsets)
    pairs = _sums(np.arange(len(actions.nodes)) - windows.starts, actions.offsets)
    pairs = np.minimum(pairs, sizes * (sizes - 1) // 2)
    named = np.argpartition(pairs, -_NAMED)[-_NAMED:] if len(pairs) > _NAMED else slice(None)
    largest = np.column_stack([each[named] for each in (pairs, sizes, actions.thing_ids)]).tolist()
    total, has_repeats = int(pairs.sum()), sizes.sum() < len(actions.nodes)
    if actions.window is not None and has_repeats and total > _WORTH_COUNTING:
        counted, pieces = 0, shared_pairs(actions, windows, 1)
        while counted <= most and (piece := next(pieces, None)):
            counted += int(piece.shared.sum())
        total = counted if counted <= most else total
    return PairCount(total, largest)


def refuse_too_many(
    parts: Sequence[PairCount], rule: LinkRule, most: int, names_of: NamesOf
) -> None:
    """Refuse a projection of more than `most` pairs, and name the things that cause them."""
    if (pairs := sum(part.pairs for part in parts)) > most:
        largest = sorted((thing for part in parts for thing in part.largest), reverse=True)[:_NAMED]
        _, sizes, things = zip(*largest, strict=True)
        named = list_names(map("{} ({:,})".format, names_of(things), sizes))
        about, or_else = (
            ("", "") if rule.within is None else ("up to ", say(", or shorten --within"))
        )
        raise InputError(
            say(
                "--via would make {}{:,} pairs, and the limit is {:,}. The things that most nodes "
                "share are {}. Leave such things out with --via-limit, such as --via-limit {}{}. "
                "--find biclique makes no pairs.",
                about,
                pairs,
                most,
                named,
                min(1000, sizes[0] // 2),
                or_else,
            )
        )


def shared_pairs(actions: Actions, windows: Windows, least: int) -> Iterator[Pairs]:
    """Yield each pair of nodes that shares `least` things here, in pieces of a bounded size."""
    count, node = len(actions.node_ids), 0
    by_node, cells = group_by(actions.nodes, count), np.zeros(count, np.int64)
    room = Pairs(*np.empty((3, count + _PAIRS_AT_ONCE), NODE))
    while node < count:
        node, filled = pairing.list_pairs(actions.nodes, by_node, windows, least, node, cells, room)
        yield Pairs(*(column[:filled].copy() for column in room))


def jaccard(shared: Array, ones: Array, others: Array) -> Array:
    """Return the things that pairs share, over those that either end has."""
    return np.asarray(shared / (ones + others - shared))


def links_among(
    actions: Actions, windows: Windows, rule: LinkRule, *, weighs: bool = False
) -> Rows:
    """Return the pairs that share enough things, as places in `node_ids`, and perhaps how many."""
    pieces, counts = [], actions.thing_counts
    for lower, higher, shared in shared_pairs(actions, windows, int(rule.min_count)):
        pieces.append(Rows(lower, higher, shared if weighs else None))
        if least := rule.min_jaccard:
            pieces[-1] = pieces[-1].only(jaccard(shared, counts[lower], counts[higher]) >= least)
    return Rows(*np.empty((3 if weighs else 2, 0), NODE)).followed_by(*pieces)


def make_links(
    ids: Array, rows: Rows, rule: LinkRule, kind: GraphKind, names_of: NamesOf | None = None
) -> tuple[Rows, Actions | None]:
    """Apply the whole rule. Returns the links, whose ends are places in `ids`, and any actions.

    A two-sided graph is its actions, and gets no links. Given `names_of`, this refuses to make
    too many pairs.
    """
    actions = gather(rows, rule) if rule.keeps_actions else None
    if kind.is_two_sided:
        return Rows(ids[:0], ids[:0]), actions
    if actions and rule.via:
        windows = windows_of(actions)
        if names_of:
            refuse_too_many([count_pairs(actions, windows, MOST_PAIRS)], rule, MOST_PAIRS, names_of)
        links = links_among(actions, windows, rule, weighs=kind.weighs_links)
        places = places_in(ids, actions.node_ids)
        return Rows(places[links.sources], places[links.targets], links.weights), actions
    links = linked(rows, rule, weighs=kind.weighs_links)
    if len(ids) and ids[-1] >= len(ids):
        links = Rows(places_in(ids, links.sources), places_in(ids, links.targets), links.weights)
    return links, actions


def _are_strong(rows: Rows, rule: LinkRule, nodes: int) -> Array:
    """Tell for each row whether all those of its node and thing together have enough weight."""
    apart = rows._replace(targets=rows.targets.astype(np.int64) + nodes)
    sources, targets, *_ = strong_pairs(apart, rule, 1)
    return np.isin(rows.sources.astype(np.int64) << 32 | apart.targets, sources << 32 | targets)


def _sums(values: Array, offsets: Array) -> Array:
    return np.diff(np.append(0, values.cumsum())[offsets])
