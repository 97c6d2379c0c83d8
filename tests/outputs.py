"""Reads our files back with other programs, and says in plain Python what they should hold."""

from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx
import pandas

from tests.actions import by_thing, close, graph_of
from tests.rules import graph_under

# No spreadsheet or parser may change, run or merge any of these.
NAMES = [
    *("Zoë Ñandú", "李雷", "🦉 owl", 'say "hi", <b> & co', "two\nlines", "a\ttab", "O'Neil"),
    *("007", "7", "1e5", "12345678901234567890", "1/2", "SEPT2", "TRUE", "#REF!", "_x0041_"),
    *("=1+1", "+SUM(A1)", "-2+3", "@ann", "'=1+1", "long " * 6000 + "name"),
]
GRAPH_SUFFIXES = [".graphml", ".gexf", ".csv", ".parquet"]


def table_in(file):
    if file.suffix == ".parquet":
        return pandas.read_parquet(file)
    texts = dict.fromkeys(["source", "target", "node"], str)
    return pandas.read_csv(file, dtype=texts, keep_default_na=False)


def graph_in(file):
    if file.suffix in (".graphml", ".gexf"):
        return getattr(nx, f"read_{file.suffix[1:]}")(file)
    return nx.from_pandas_edgelist(table_in(file), edge_attr=True, create_using=nx.MultiGraph)


def weights_in(file):
    """Each link's weight, by its ends in ascending order and then any period."""
    links = graph_in(file).edges(data=True)
    weights = {
        (*sorted(ends), *filter(None, [data.get("period")])): data["weight"]
        for *ends, data in links
    }
    assert len(weights) == len(links)
    return weights


def weights_under(nodes, rows, **rule):
    """For rows of (source, target, weight), under a rule of `tests.rules`."""
    combine, ways = {"max": max, "sum": sum}[rule.get("combine", "max")], defaultdict(list)
    for source, target, weight in rows:
        ways[source, target].append(weight)

    def strength(weights):
        known = [weight for weight in weights if weight is not None]
        return combine(known or [float("-inf")]) if "weight" in rule else len(weights)

    def things_of(node):
        least, sharers = rule.get("min_weight", 1), defaultdict(set)
        for (source, thing), weights in ways.items():
            if strength(weights) >= least:
                sharers[thing].add(source)
        most = rule.get("via_limit", len(rows))
        return {thing for thing, some in sharers.items() if node in some and len(some) <= most}

    def weight_of(a, b):
        if "via" in rule:
            return len(things_of(a) & things_of(b))
        both = ways.get((a, b), []), ways.get((b, a), [])
        return min(map(strength, both)) if rule.get("mutual") else strength(both[0] + both[1])

    links = graph_under(nodes, rows, **rule).edges
    return {tuple(sorted(map(str, link))): weight_of(*link) for link in links}


def weights_of_actions(rows, window=None, *, find=None, by=None, **rule):
    """For rows of (node, thing, second). `by` is in seconds."""
    if by:
        periods = defaultdict(list)
        for row in rows:
            if row[2] is not None:
                periods[pandas.Timestamp(row[2] // by * by, unit="s", tz="UTC")].append(row)
        return {
            (*ends, start.isoformat()): weight
            for start, own in periods.items()
            for ends, weight in weights_of_actions(own, window, find=find, **rule).items()
        }
    if find == "biclique":
        things = by_thing(rows, None, rule.get("via_limit"))
        return Counter((node, thing) for thing, own in things.items() for node, _ in own)
    shared = Counter()
    for own in by_thing(rows, window, rule.get("via_limit")).values():
        pairs = combinations(sorted(own, key=lambda action: action[0]), 2)
        shared.update({(a, b) for (a, s), (b, t) in pairs if close(s, t, window)})
    links = (tuple(sorted(link)) for link in graph_of(rows, window, **rule).edges)
    return {link: shared[link] for link in links}
