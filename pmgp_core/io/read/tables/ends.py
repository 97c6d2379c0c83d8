"""Find the two columns that hold the ends of the links, when the caller has not named them."""

from collections.abc import Iterable
from itertools import combinations

from pmgp_core.errors import InputError
from pmgp_core.io.read.ambiguity import Choice
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import counts_up, value_of
from pmgp_core.io.read.tables.choices import links_choice, no_evidence
from pmgp_core.io.read.tables.profiles import (
    Profile,
    describes,
    loops,
    overlap,
    same_domain,
    shares_values,
)
from pmgp_core.runtime.words.callers import say

Pair = tuple[Profile, Profile]

_MOST_COMPARED = 12


def find_ends(origin: Origin, columns: list[Profile]) -> tuple[Pair, bool]:
    """Return the source and target columns, and whether their titles name them so.

    Otherwise they need other evidence, and a table without any is refused.
    """
    header = [column.title or "" for column in columns]
    if named := titles.named_ends(header) or _suffixed_ends(header, columns):
        ends = _unless_time_span(origin, (columns[named[0]], columns[named[1]]), columns)
        if (
            columns[2:]
            and len(ends[0].cells) >= 5
            and loops(*ends) > 0.9
            and not origin.options.shape
        ):
            raise no_evidence(
                origin, f"{ends[0].name} and {ends[1].name} nearly always agree.", columns
            )
        return ends, True
    if not (origin.options.shape or origin.options.split) and any(c.lists_authors for c in columns):
        raise no_evidence(origin, "it seems to list papers with their authors.", columns)
    pair = _likeliest_ends(origin, columns)
    if pair is None or not (origin.options.shape or _is_evident(pair, columns)):
        kinds = [column for column in columns if column.names_nodes and column.may_hold_nodes]
        pair = (
            (kinds[0], kinds[1])
            if len(kinds) == 2 and titles.id_spaces(*(c.name for c in kinds))
            else None
        )
    if pair is None:
        raise no_evidence(origin, "nothing shows which of its columns hold linked nodes.", columns)
    if not (origin.options.shape or origin.options.split) and any(end.separator for end in pair):
        raise no_evidence(origin, "some of its cells seem to list several names.", columns)
    twins = [c for c in columns[:_MOST_COMPARED] if c not in pair and loops(c, pair[1]) > 0.6]
    others = [c for c in columns if c is not pair[1] and c not in twins and c.may_hold_nodes]
    is_category = len(pair[1].values) <= len(pair[1].cells) / 4
    if twins and others[1:] and is_category and not origin.options.shape:
        # As in `node layer node layer`. Two columns that agree are no ends.
        raise _ambiguous_ends(origin, columns, (others[0], others[1]))
    return pair, False


def find_nodes(origin: Origin, columns: list[Profile], things: tuple[int, ...]) -> Profile:
    """Return the column of the nodes that share the things, or refuse if that is not evident."""
    header = [column.title or "" for column in columns]
    ends = [columns[at] for at in titles.named_ends(header) or titles.suffixed_ends(header) or ()]
    others = [column for column in columns if column.place not in things]
    usable = [c for c in others if c.may_hold_nodes]
    repeating = [c for c in usable if not (c.is_unique or c.is_binary)]
    for candidates in (
        [c for c in ends if c in others],
        [c for c in others if not c.is_titled(titles.NOT_A_NODE)],
        usable,
        [c for c in usable if c.is_titled(titles.PERSON)],
        [c for c in repeating if c.names_nodes or not c.is_numeric],
        [c for c in repeating if c in columns[:2] and things[0] <= columns[1].place],
    ):
        if len(candidates) == 1:
            return candidates[0]
    choices = (Choice(f"For {c.name}", {"source": c.option}) for c in (repeating or usable)[:4])
    raise no_evidence(
        origin, say("--via names the things, but which column holds the nodes?"), columns, *choices
    )


def _is_evident(pair: Pair, columns: list[Profile]) -> bool:
    """Tell whether two columns share values, have the titles of nodes, or make a plain list."""
    one, other = pair
    are_named = (one.names_nodes and other.names_nodes) or one.key + other.key in ("uv", "ij", "ab")
    rivals = [column for column in columns if column not in pair and column.may_hold_nodes]
    if one.title is None:  # weights, times and kinds of link may follow
        rivals = [c for c in rivals if not (c.is_numeric or len(c.values) <= len(c.cells) / 10 + 1)]
    elif not (one.is_numeric or other.is_numeric):
        rivals = [column for column in rivals if column.names_nodes or not column.is_numeric]
    return are_named or shares_values(one, other) or not rivals


def _likeliest_ends(origin: Origin, columns: list[Profile]) -> Pair | None:
    """Return the first two columns that may hold nodes, unless their content speaks against it."""
    is_binary = len(columns) > 3 and all(column.is_binary for column in columns[1:4])
    if is_binary and not origin.options.shape:
        raise origin.ambiguous_shape(
            "it is full of 0 and 1, but is no whole matrix. Is a row or a label missing?",
            "incidence",
            "links",
        )
    nodes = [column for column in columns if not column.is_no_node]
    is_gephis = [column.key for column in columns[:2]] == ["id", "label"]
    if is_gephis and sum(c.names_nodes for c in nodes[2:]) < 2 and not origin.options.shape:
        raise _node_table_error(origin, columns)
    if len(nodes) < 2:
        first = columns[0], columns[1]
        return first if overlap(*first) or origin.options.shape else None
    end = next((c for c in nodes if c.key in ("source", "target", "src", "dst")), None)
    if end and (pair := _first_same_domain([(end, other) for other in nodes if other is not end])):
        return pair if end.key in ("source", "src") else (pair[1], pair[0])
    if nodes[2:] and nodes[0].is_row_number:
        return _after_row_number(origin, nodes[0], nodes[1:])
    is_keyed = nodes[0].is_titled(titles.KEY) and nodes[0].is_unique and nodes[1] is not columns[1]
    if is_keyed and nodes[1].is_numeric and not (nodes[1].names_nodes or origin.options.shape):
        raise _node_table_error(origin, columns)
    return _first_or_alternative(origin, nodes)


def _suffixed_ends(header: list[str], columns: list[Profile]) -> tuple[int, int] | None:
    """Return the columns titled like x1 and x2, if they are likely to be the ends.

    After two columns that may hold nodes, such a pair is more likely to be attributes.
    """
    suffixed = titles.suffixed_ends(header)
    if suffixed is None or columns[suffixed[0]].names_nodes:
        return suffixed
    before = [c for c in columns[: suffixed[0]] if not (c.is_no_node or c.is_row_number)]
    return None if before[1:] else suffixed


def _unless_time_span(origin: Origin, named: Pair, columns: list[Profile]) -> Pair:
    """Return the named ends, or another pair if `from` and `to` hold a span of time."""
    start, end = named
    if start.key not in ("from", "start", "von") or not (start.seems_time and end.seems_time):
        return named
    others = [c for c in columns if c not in named and not (c.is_no_node or c.is_row_number)]
    spans = zip(map(value_of, start.cells), map(value_of, end.cells), strict=True)
    if len(others) < 2 or any(a and b and a > b for a, b in spans):
        return named
    alternative = _first_same_domain(combinations(others[:_MOST_COMPARED], 2))
    if start.is_no_node or (alternative and all(c.is_titled(titles.NODE) for c in alternative)):
        return alternative or (others[0], others[1])
    raise _ambiguous_ends(origin, columns, alternative or (others[0], others[1]), named)


def _after_row_number(origin: Origin, number: Profile, nodes: list[Profile]) -> Pair:
    """Find the ends in a table that opens with a row number.

    A column titled id may number the links, or else the nodes that the rows describe.
    """
    first, second = nodes[:2]
    if number.key != "id" or origin.options.shape:
        return _first_or_alternative(origin, nodes)
    if first.is_titled(titles.RELATIVE) and not second.is_titled(titles.NODE):
        raise _ambiguous_ends(origin, [number, *nodes], (number, first), (first, second))
    are_named = first.names_nodes and second.names_nodes
    repeat = not (first.is_unique or first.is_numeric or second.is_numeric)
    if are_named or repeat or _first_same_domain([(first, other) for other in nodes[1:]]):
        return _first_or_alternative(origin, nodes)
    raise _node_table_error(origin, [number, *nodes])


def _first_or_alternative(origin: Origin, nodes: list[Profile]) -> Pair:
    """Return the first two columns, unless another pair looks much more like the ends.

    That pair is taken if the columns passed over are times, counters or categories. Otherwise the
    table is refused as ambiguous.
    """
    first = nodes[0], nodes[1]
    if origin.options.shape:
        return first
    unlikely = [column for column in first if column.seems_measurement or column.is_counter]
    others = [c for c in nodes[:_MOST_COMPARED] if not (c.seems_measurement or c.is_counter)]
    if len(unlikely) == 2 and overlap(*first) and not _first_same_domain(combinations(others, 2)):
        return first
    pairs = [pair for pair in combinations(others, 2) if pair != first]
    alternative = _first_same_domain(pairs) if unlikely or overlap(*first) < 0.1 else None
    if alternative and (unlikely or overlap(*alternative) > 5 * overlap(*first)):
        are_words = not alternative[0].is_numeric
        passed_over = [column for column in first if column not in alternative]
        few = len(alternative[0].values | alternative[1].values) / 2  # so few values are categories
        explained = all(
            column.seems_time or (are_words and (column.is_counter or len(column.values) <= few))
            for column in passed_over
        )
        if explained and not overlap(*first):
            return alternative
        raise _ambiguous_ends(origin, nodes, alternative, first)
    is_category = len(first[1].values) <= 3 and not first[1].is_numeric and len(first[1].cells) > 3
    for one, other in pairs if unlikely or is_category else ():
        is_loopless = first[0].is_counter and not loops(one, other)
        if len(one.values & other.values) > 1 and (is_loopless or not overlap(*first)):
            raise _ambiguous_ends(origin, nodes, (one, other), first)
    if unlikely == [first[0]] and pairs and _may_be_ends_after(first[0], pairs[0]):
        raise _ambiguous_ends(origin, nodes, pairs[0], first)
    if not origin.via and _describes_nodes(*first):
        raise _node_table_error(origin, nodes)
    return first


def _may_be_ends_after(leading: Profile, pair: Pair) -> bool:
    """Tell whether a pair that shares no node may be the ends, after a time or a row number."""
    if leading.seems_measurement or not pair[1].is_numeric:
        return len(leading.cells) >= 5 and not overlap(leading, pair[0]) > 0.4
    return len(pair[1].values) > 20


def _describes_nodes(first: Profile, second: Profile) -> bool:
    """Tell whether the first column lists each node once, and the second is an attribute of it."""
    if not first.is_unique or len(first.cells) < 3:
        return False
    if second.is_titled(titles.KEY) and first.is_titled(titles.KEY):
        return second.is_unique and not same_domain(first, second)
    if first.is_counter and second.is_unique and not second.is_numeric:
        return True
    is_measure = second.seems_measurement and not first.seems_measurement and len(first.cells) >= 5
    is_described = first.is_titled(titles.KEY) and not second.names_nodes
    holds_nodes = second.values <= first.values or same_domain(first, second)
    # A few codes such as 1 to 5 are also ids, by chance.
    codes = sorted(second.values, key=lambda value: (len(value), value))
    are_codes = 1 < len(codes) <= len(first.cells) / 10 and counts_up(codes)
    return (is_measure or is_described) and (are_codes or not holds_nodes)


def _first_same_domain(pairs: Iterable[Pair]) -> Pair | None:
    """Return the first pair with the same domain, since ends come before their attributes."""
    return next((pair for pair in pairs if same_domain(*pair)), None)


def _ambiguous_ends(origin: Origin, columns: list[Profile], *pairs: Pair) -> InputError:
    """Return the error for a table whose ends may be any of these pairs, the likeliest first."""
    cause = "it is not evident which two of its columns are the ends of the links."
    possible = [pair for pair in pairs if not any(column.seems_measurement for column in pair)]
    if possible and describes(*possible[0]):
        possible = []  # the other pairs were passed over for this one, so seek others
    return no_evidence(origin, cause, columns, *(links_choice(*pair) for pair in possible))


def _node_table_error(origin: Origin, columns: list[Profile]) -> InputError:
    return no_evidence(origin, "it seems to list nodes, one to a row, and not links.", columns)
