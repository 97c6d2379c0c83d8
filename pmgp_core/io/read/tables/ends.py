"""Which two columns hold the ends of the links, where the caller has not said."""

import shlex
from itertools import combinations

from pmgp_core.errors import InputError
from pmgp_core.io.read.origin import Origin, as_shape
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import value_of
from pmgp_core.io.read.tables.profiles import Profile, are_kin, overlap

Pair = tuple[Profile, Profile]

_MOST_COMPARED = 12


def find_ends(origin: Origin, columns: list[Profile]) -> Pair:
    """Titles decide first. Then come the first two columns, unless their content speaks against."""
    header = [column.title or "" for column in columns]
    if named := titles.named_ends(header) or _twins(header, columns):
        return _unless_a_period(origin, (columns[named[0]], columns[named[1]]), columns)
    if (
        len(columns) > 3
        and all(column.is_flag for column in columns[1:4])
        and not origin.options.shape
    ):
        raise origin.doubt(
            "it is full of 0 and 1, but is no whole matrix. Is a row or a label missing?",
            *map(as_shape, ("incidence", "links")),
        )
    nodes = [column for column in columns if not column.is_no_node]
    is_gephis = [column.key for column in columns[:2]] == ["id", "label"]
    if is_gephis and sum(c.names_nodes for c in nodes[2:]) < 2 and not origin.options.shape:
        raise _node_table(origin, (columns[0], columns[1]))
    if len(nodes) < 2:
        first = columns[0], columns[1]
        if overlap(*first) or origin.options.shape or origin.via:
            return first
        raise _no_links(origin, "fewer than two of its columns seem to hold nodes.", first)
    end = next((c for c in nodes if c.key in ("source", "target", "src", "dst")), None)
    if end and (kin := _first_kin([(end, other) for other in nodes if other is not end])):
        return kin if end.key in ("source", "src") else (kin[1], kin[0])
    if nodes[2:] and nodes[0].is_row_number:
        return _after_row_number(origin, nodes[0], nodes[1:])
    is_keyed = nodes[0].is_titled(titles.KEY) and nodes[0].is_unique and nodes[1] is not columns[1]
    if is_keyed and nodes[1].is_numeric and not (nodes[1].names_nodes or origin.options.shape):
        raise _node_table(origin, (nodes[0], nodes[1]))
    return _first_or_rival(origin, nodes)


def _twins(header: list[str], columns: list[Profile]) -> tuple[int, int] | None:
    """Behind two columns that may hold nodes, x1 and x2 are more likely attributes."""
    twins = titles.twin_ends(header)
    if twins is None or columns[twins[0]].names_nodes:
        return twins
    before = [c for c in columns[: twins[0]] if not (c.is_no_node or c.is_row_number)]
    return None if before[1:] else twins


def _unless_a_period(origin: Origin, named: Pair, columns: list[Profile]) -> Pair:
    """`from` and `to` may say when, and not who."""
    start, end = named
    if start.key not in ("from", "start", "von") or not (start.seems_time and end.seems_time):
        return named
    others = [c for c in columns if c not in named and not (c.is_no_node or c.is_row_number)]
    spans = zip(map(value_of, start.cells), map(value_of, end.cells), strict=True)
    if len(others) < 2 or any(a and b and a > b for a, b in spans):
        return named
    rival = _first_kin(list(combinations(others[:_MOST_COMPARED], 2)))
    if start.is_no_node or (rival and all(c.is_titled(titles.NODE) for c in rival)):
        return rival or (others[0], others[1])
    raise _either(origin, rival or (others[0], others[1]), named)


def _after_row_number(origin: Origin, number: Profile, nodes: list[Profile]) -> Pair:
    """A column named id numbers the links, or else the nodes that the rows describe."""
    first, second = nodes[:2]
    if number.key != "id" or origin.options.shape or origin.via:
        return _first_or_rival(origin, nodes)
    if first.is_titled(titles.RELATIVE) and not second.is_titled(titles.NODE):
        raise _either(origin, (number, first), (first, second))
    are_named = first.names_nodes and second.names_nodes
    repeat = not (first.is_unique or first.is_numeric or second.is_numeric)
    if are_named or repeat or _first_kin([(first, other) for other in nodes[1:]]):
        return _first_or_rival(origin, nodes)
    raise _node_table(origin, (first, second))


def _first_or_rival(origin: Origin, nodes: list[Profile]) -> Pair:
    first = nodes[0], nodes[1]
    if origin.options.shape:
        return first
    odd = [column for column in first if column.seems_measured or column.is_counter]
    others = [c for c in nodes[:_MOST_COMPARED] if not (c.seems_measured or c.is_counter)]
    if len(odd) == 2 and overlap(*first) and not _first_kin(list(combinations(others, 2))):
        return first
    pairs = [pair for pair in combinations(others, 2) if pair != first]
    rival = _first_kin(pairs) if odd or overlap(*first) < 0.1 else None
    if rival and (odd or overlap(*rival) > 5 * overlap(*first)):
        are_words = not rival[0].is_numeric
        passed_over = [column for column in first if column not in rival]
        is_kind = [2 * len(c.values) <= len(rival[0].values | rival[1].values) for c in passed_over]
        explained = all(
            column.seems_time or (are_words and (column.is_counter or few))
            for column, few in zip(passed_over, is_kind, strict=True)
        )
        if explained and not overlap(*first):
            return rival
        raise _either(origin, rival, first)
    is_tag = len(first[1].values) <= 3 and not first[1].is_numeric and len(first[1].cells) > 3
    for one, other in pairs if odd or is_tag else ():
        is_loopless = first[0].is_counter and not any(map(str.__eq__, one.cells, other.cells))
        if len(one.values & other.values) > 1 and (is_loopless or not overlap(*first)):
            raise _either(origin, (one, other), first)
    if len(odd) == 1 and odd[0] is first[0] and pairs and _may_follow(first[0], pairs[0]):
        raise _either(origin, pairs[0], first)
    if not origin.via and _describes_nodes(*first):
        raise _node_table(origin, first)
    return first


def _may_follow(leading: Profile, pair: Pair) -> bool:
    """Whether these could be the ends behind a time or a row number, though they share no node."""
    if leading.seems_measured or not pair[1].is_numeric:
        return len(leading.cells) >= 5 and not overlap(leading, pair[0]) > 0.4
    return len(pair[1].values) > 20


def _describes_nodes(first: Profile, second: Profile) -> bool:
    """Each row has a node of its own, and what follows is no other node."""
    if not first.is_unique or len(first.cells) < 3:
        return False
    if second.is_titled(titles.KEY) and first.is_titled(titles.KEY):
        return second.is_unique and not are_kin(first, second)
    if first.is_counter and second.is_unique and not second.is_numeric:
        return True
    is_measure = second.seems_measured and not first.seems_measured and len(first.cells) >= 5
    is_described = first.is_titled(titles.KEY) and not second.names_nodes
    return (
        (is_measure or is_described)
        and not second.values <= first.values
        and not are_kin(first, second)
    )


def _first_kin(pairs: list[Pair]) -> Pair | None:
    """The first that are kin, since the ends come before their attributes."""
    return next((pair for pair in pairs if are_kin(*pair)), None)


def _as_links(pair: Pair) -> str:
    one, other = pair
    example = f" (first {one.cells[0][:30]!r} to {other.cells[0][:30]!r})" if one.cells else ""
    source, target = (shlex.quote(c.title or str(c.place + 1)) for c in pair)
    return (
        f"For links from {one.name} to {other.name}{example}, give --source {source} "
        f"--target {target}."
    )


def _either(origin: Origin, likelier: Pair, other: Pair) -> InputError:
    cause = "it can be read in two ways, which give different graphs."
    return origin.doubt(cause, _as_links(likelier), _as_links(other))


def _node_table(origin: Origin, pair: Pair) -> InputError:
    return _no_links(origin, "it seems to list nodes, one to a row, and not links.", pair)


def _no_links(origin: Origin, cause: str, pair: Pair) -> InputError:
    return origin.doubt(
        f"{cause} Give the table of links instead. If this is it, name the two columns of nodes "
        f"with --source and --target: {pair[0].name} and {pair[1].name} do not look like them."
    )
