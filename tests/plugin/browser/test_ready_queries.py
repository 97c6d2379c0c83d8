"""Each ready query against NetworkX, under each kind of link rule."""

from collections import Counter
from itertools import combinations

import networkx as nx
import pytest

from tests.graphs import as_sets, cliques_of, expected_metrics, maximal_cliques

CASTS = {
    "Up": "abcd",
    "Jaws": "abe",
    "Big": "cde",
    "Elf": "abcf",
    "Rio": "abcdg",
    "Her": "hi",
    "Ray": "ah",
}
CO_STARS = "MATCH (source:Person)-[:ACTED_IN]->()<-[:ACTED_IN]-(target) RETURN source, target"
RULES = {
    "plain": {"labels": ("Person",), "types": ("KNOWS",)},
    "via": {"labels": ("Person",), "via": ("ACTED_IN",)},
    "cypher": {"cypher": CO_STARS},
    "key": {"labels": ("Person",), "types": ("KNOWS",), "key": "code"},
}


def put_both_ways(db, casts):
    """The co-stars also know each other."""
    db.put_films(casts)
    db(
        f"CALL {{ {CO_STARS} }} WITH source, target WHERE source.name < target.name "
        "MERGE (source)-[:KNOWS]->(target)"
    )
    db("MATCH (p:Person) SET p.code = toUpper(p.name)")


@pytest.mark.parametrize("rule", RULES)
def test_each_query(db, rule):
    called = str.upper if rule == "key" else str

    def run(**search):
        db.analyse(projection=RULES[rule], search=search, analysis="it's")

    def ready(name, **more):
        return db.ready(name, "it's", **more)

    put_both_ways(db, CASTS | {"Ran": "abcdgz"})
    run()
    db("MATCH (n) WHERE n.name = 'z' OR n.title = 'Ran' DETACH DELETE n")
    put_both_ways(db, {"Saw": "eg"})
    run(per_node=True)
    graph = cliques_of(*CASTS.values(), "eg")
    [best] = maximal_cliques(graph, 6)
    ids = dict(db("MATCH (n:Person) RETURN n.name, id(n)"))
    by_id = expected_metrics(nx.relabel_nodes(graph, ids))
    metrics = {called(name): by_id[node] for name, node in ids.items()}

    drawn = {
        frozenset((a["name"], b.get("name") or b["title"])) for a, _, b, *_ in ready("clique") if b
    }
    films = {
        (m, film)
        for film, cast in (CASTS | {"Saw": "eg"}).items()
        for m in cast
        if len(set(cast) & set(best)) > 1 and m in best
    }
    assert drawn == set(
        map(frozenset, films if rule in ("via", "cypher") else combinations(best, 2))
    )
    assert ready("members") == [
        (1, name, metrics[name]["size"]) for name in sorted(map(called, best))
    ]
    assert ready("changes") == [("joined", called("e")), ("left", called("z"))]
    assert [(n, change, name) for n, _, change, name in ready("since")] == [
        *((1, "joined", called(name)) for name in "abcdgz"),
        (2, "joined", called("e")),
        (2, "left", called("z")),
    ]
    assert [(number, size) for number, _, size, *_ in ready("history")] == [(1, 6), (2, 6)]
    assert [row[:4] for row in ready("analyses")] == [("it's", "clique", 6, True)]
    wide = [
        (name, row["density"], row["size"]) for name, row in metrics.items() if row["size"] >= 5
    ]
    assert ready("densest") == sorted(wide, key=lambda row: (-row[1], -row[2], row[0])) != []
    rows = [(name, row["size"], row["edges"], row["clique_size"]) for name, row in metrics.items()]
    assert ready("largest") == sorted(rows, key=lambda row: (-row[1], row[0]))
    [(name, size, *_, largest, members)] = ready("person", person=called("f"))
    assert (name, size, largest, sorted(members)) == (called("f"), 4, 4, list(map(called, "abcf")))

    run(containing=(called("f"),))
    lacks = {node: sorted(set("abcf") - set(graph[node])) for node in graph if node not in "abcf"}
    near = [
        (called(n), len(missed), list(map(called, missed)))
        for n, missed in lacks.items()
        if len(missed) <= 2
    ]
    assert (
        [(n, count, sorted(missed)) for n, count, missed in ready("near-misses")]
        == sorted(near)
        != []
    )
    assert ready("changes") == []

    run(find="cliques", min_size=2)
    groups = {}
    for found, _, member in ready("groups"):
        groups.setdefault(found["rank"], []).append(member["name"])
    assert as_sets(groups.values()) == as_sets(maximal_cliques(graph, 2))
    counts = Counter(called(name) for clique in maximal_cliques(graph, 2) for name in clique)
    assert {name: count for name, count, _ in ready("bridges")} == {
        n: c for n, c in counts.items() if c > 1
    }

    run(find="near-clique", may_miss=3)
    members = [name.lower() for _, name, _ in ready("members")]
    missing = [map(called, pair) for pair in nx.non_edges(graph.subgraph(members))]
    assert as_sets(ready("missing-links")) == as_sets(missing) != {}


def test_the_picture_has_only_the_relationships_that_counted(db):
    db.put(cliques_of("abc"))
    db("MATCH (a)-[:KNOWS]->(b) UNWIND [1, 2, 3] AS day CREATE (a)-[:CALLED {day: day}]->(b)")
    db.analyse(projection={"types": ("CALLED",), "where": "r.day > 1", "min_count": 2})
    drawn = [link for _, link, *_ in db.ready("clique") if link is not None]
    assert Counter((link.type, link["day"]) for link in drawn) == {
        ("CALLED", 2): 3,
        ("CALLED", 3): 3,
    }
